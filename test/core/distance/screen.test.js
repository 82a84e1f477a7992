import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copyDense } from '../../../bindings/core/data/dense.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { summarize } from '../../../bindings/core/data/summary.ts';
import { fullScan } from '../../../bindings/core/distance/nearest.ts';
import * as screens from '../../../bindings/core/distance/screen.ts';
import { RECORD_HEADER } from '../../../bindings/generated/core.ts';
import { NearestTask } from '../../../bindings/generated/structs.ts';
import { nearestCentre, squaredDistance } from '../../reference/distance.js';
import { KIND_NAMES, hardRows } from '../../support/arbitraries.js';
import { makeRows } from '../../support/generate.js';
import { inScope } from '../../support/run.js';

/** Scans `data` against `centres`; returns labels, bounds in the data's units, and int16 words. */
function scan(data, centres, integer) {
  return inScope(function* (scope) {
    const [matrix, others] = [data, centres].map((x) => copyDense(scope, describeDense(x, 'x')));
    const summary = yield* summarize(scope, matrix, 'data');
    const largest = Math.max(summary.largest, (yield* summarize(scope, others, 'x')).largest);
    const plan = { around: matrix, mean: summary.mean, largest, integer };
    const screen = screens.makeScreen(scope, plan);
    const rows = screens.screenRows(scope, screen, matrix);
    yield* screens.storeRecords(scope, rows);
    const panels = screens.makePanels(scope, screens.screenRows(scope, screen, others));
    const [labels, upper, lower] = [Int32Array, Float32Array, Float32Array].map((type) =>
      scope.array(type, data.length),
    );
    yield screens.packing(panels);
    yield fullScan(scope.struct(NearestTask, { rows, centres: panels, labels, upper, lower }));
    const unscale = (block) => Array.from(block.view(), (x) => x / screen.fields.scale);
    const wordsAt = (i) => rows.fields.records + i * screens.recordBytes(screen) + RECORD_HEADER;
    return {
      labels: Array.from(labels.view()),
      upper: unscale(upper),
      lower: unscale(lower),
      words: data.map((_, i) =>
        scope.blockAt(Int16Array, wordsAt(i), 2 * screen.fields.words).load(),
      ),
      settled: scope.counted('settled'),
    };
  });
}

function expectBoundsToHold(data, centres, integer) {
  const { labels, upper, lower } = scan(data, centres, integer);
  const broken = data.findIndex((row, i) => {
    const distances = centres.map((centre) => Math.sqrt(squaredDistance(row, centre)));
    const [own] = distances.splice(labels[i], 1);
    const other = Math.min(...distances);
    return !(own <= upper[i] && other >= lower[i] && own <= other * (1 + 1e-13));
  });
  expect(broken).toBe(-1);
}

test.each([false, true])('the bounds hold on hard data (int16: %s)', (integer) => {
  const cols = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.constantFrom(333, 1000));
  const property = fc.property(
    fc.constantFrom(...KIND_NAMES),
    cols,
    fc.integer({ min: 1, max: 19 }),
    fc.nat(),
    (kind, width, k, seed) => {
      const data = hardRows(kind, 45, width, seed);
      expectBoundsToHold(data, [data[0], ...hardRows(kind, k, width, seed + 9)], integer);
    },
  );
  fc.assert(property, { numRuns: 300 });
});

test.each([16, 1000, 65536])('int16 sums cannot overflow, at %d columns', (cols) => {
  // Equal values round the same way in every column, and parallel rows give the largest products.
  const shapes = [() => 1, (j) => Number(j === 0), (j) => (j % 2 ? 1 : -1), (j) => 1 + (j % 3)];
  const data = [1, -1, 0.37, -0.37].flatMap((size) =>
    makeRows(shapes.length, cols, (i, j) => size * shapes[i](j)),
  );
  const { words, labels } = scan(data, data, true);
  // By Cauchy-Schwarz, no partial dot product exceeds the largest squared norm.
  const squares = words.map((row) => row.reduce((sum, word) => sum + word * word, 0));
  expect(Math.max(...squares)).toBeLessThan(2 ** 31);
  expect(Math.min(...squares)).toBeGreaterThan(31_800 ** 2);
  expect(labels).toEqual([...data.keys()]);
  expectBoundsToHold(data, data.slice(0, 9), true);
});

test.each([false, true])(
  'few ordinary rows need settling, outliers or not (int16: %s)',
  (integer) => {
    for (const kind of ['noise', 'outliers', 'hugeOffset', 'tinyScale']) {
      const data = hardRows(kind, 2000, 24, 1);
      const centres = data.slice(0, 30);
      const { labels, settled } = scan(data, centres, integer);
      expect(labels).toEqual(data.map((row) => nearestCentre(row, centres)));
      expect(settled).toBeLessThan(kind === 'outliers' ? 200 : 60);
    }
  },
);
