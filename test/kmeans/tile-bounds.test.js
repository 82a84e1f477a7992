import { expect, test } from 'vitest';
import { copyWide } from '../../bindings/core/data/dense.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { groupNearby } from '../../bindings/core/distance/grouping.ts';
import { makePanels, makeScreen, screenRows } from '../../bindings/core/distance/screen.ts';
import { kmeans } from '../../bindings/index.ts';
import { Scope } from '../../bindings/core/runtime/scope.ts';
import { hardRows } from '../support/arbitraries.js';
import { blobs, makeRows } from '../support/generate.js';
import { inScope } from '../support/run.js';

test('it leaves a small share of the distances', () => {
  const data = blobs({ rows: 8000, cols: 20, clusters: 40 });
  const { stats, iterations } = kmeans(data, { k: 120, tolerance: 0, algorithm: 'tile-bounds' });
  expect(stats.distances).toBeLessThan(0.2 * 8000 * 120 * iterations);
});

test.each(['clusters', 'grid'])(
  'short of memory, its bounds shrink and the answer stays: %s',
  (kind) => {
    const data = hardRows(kind, 12_000, 9, 1);
    const options = { k: 500, maxIterations: 8, threads: 2 };
    const roomy = kmeans(data, { ...options, algorithm: 'tile-bounds' });
    const hog = new Scope({});
    try {
      hog.allocate(hog.room - 3.5e6);
      for (const algorithm of ['auto', 'lloyd', 'hamerly']) {
        expect(kmeans(data, { ...options, algorithm }).labels).toEqual(roomy.labels);
      }
      const tight = kmeans(data, { ...options, algorithm: 'tile-bounds' });
      expect(tight.labels).toEqual(roomy.labels);
      expect(tight.stats.distances).toBeGreaterThan(roomy.stats.distances);
    } finally {
      hog.close();
    }
  },
);

test.each([1, 2, 5])('grouping puts neighbours along a line together, in %d columns', (cols) => {
  const place = (row) => (row * 37) % 64;
  const members = inScope(function* (scope) {
    const rows = makeRows(64, cols, (i, j) => place(i) * (j + 1));
    const matrix = copyWide(scope, describeDense(rows, 'rows'));
    const screen = makeScreen(scope, {
      around: matrix,
      mean: new Float64Array(cols),
      largest: 400,
    });
    const panels = makePanels(scope, screenRows(scope, screen, matrix));
    yield* groupNearby(scope, panels, 8);
    return Array.from(scope.blockAt(Int32Array, panels.fields.members, 64).view());
  });
  expect(new Set(members).size).toBe(64);
  const stretch = (slot) => Math.floor(place(members[slot]) / 8);
  expect(members.map((_, slot) => stretch(slot))).toEqual(
    members.map((_, slot) => stretch(slot & ~7)),
  );
});
