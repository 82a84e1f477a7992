import { describe, expect, test } from 'vitest';
import { BoundedScan } from '../../../bindings/methods/incremental/global/scan.ts';
import { affordableCandidates } from '../../../bindings/methods/incremental/trials.ts';
import { globalKmeans, incrementalClustering, kmeans } from '../../../bindings/index.ts';
import { assign, distance, judge, meanOf } from '../../reference/incremental.js';
import { blobs, makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { flat, openFrame, stageAt } from '../../support/incremental.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

/** Each column leans on the one before, as the bounds like. */
const correlated = (count, cols) =>
  randomRows(count, cols).map((row) =>
    row.map((_, j) => row[0] + 0.4 * row[j >> 1] + 0.2 * row[j]),
  );

/** Every row's candidate after some passes, with the gain of the last. */
function candidatesOf(rows, centres, weights, passes) {
  const caps = assign('l2', rows, centres).distances;
  return rows.map((row, i) => {
    let candidate = { centre: row, gain: 0 };
    for (let pass = 0; pass < passes && weights[i] > 0; pass++) {
      candidate = judge('l2', rows, caps, weights, candidate.centre);
    }
    return candidate;
  });
}

describe('the bounded scan finds what a plain one does', () => {
  test.each([
    ['one column', correlated(41, 1)],
    ['two columns', correlated(64, 2)],
    ['few rows', correlated(7, 3)],
    ['one axis', correlated(65, 9), 1],
    ['all axes', correlated(50, 5), 5],
    ['more columns than rows', correlated(9, 40)],
    ['ties', makeRows(60, 3, (i, j) => (i * (j + 2)) % (4 + j))],
    ['an outlier', [...correlated(40, 4), [1e9, 0, 0, 0]]],
  ])('with %s', (_, rows, axes) => {
    const weights = rows.map((_, i) => (i + 1) % 4);
    const centres = [rows[0], rows[1], rows.at(-1)];
    for (const passes of [1, 2, 3]) {
      const expected = candidatesOf(rows, centres, weights, passes);
      inScope(function* (scope) {
        const frame = yield* openFrame(scope, rows, 'l2', weights);
        const scan = yield* BoundedScan.prepare(frame, passes, axes);
        const found = yield* scan.score(yield* stageAt(frame, flat(centres)), true);
        const { cols } = frame.data;
        expected.forEach(({ gain, centre }, i) => {
          expectClose([found.gains[i]], [gain], 1e-10);
          const place = found.items[i] * cols;
          if (weights[i])
            expectClose(found.centres.slice(place, place + cols), centre, 1e-10, 1e-12);
        });
      });
    }
  });
});

describe('each round is a plain choice and then Lloyd', () => {
  const rows = correlated(120, 5);
  const weights = rows.map((_, i) => i % 3);
  const best = (list) => list.reduce((a, b) => (b.gain > a.gain ? b : a));
  const choices = {
    fgkm(centres) {
      const candidates = candidatesOf(rows, centres, weights, 1);
      return rows[candidates.indexOf(best(candidates))];
    },
    mgkm(centres) {
      const caps = assign('l2', rows, centres).distances;
      let { centre } = best(candidatesOf(rows, centres, weights, 2));
      for (let i = 0; i < 50; i++) ({ centre } = judge('l2', rows, caps, weights, centre));
      return centre;
    },
    mfgkm: (centres) => best(candidatesOf(rows, centres, weights, 2)).centre,
  };
  test.each(Object.keys(choices))('%s', (algorithm) => {
    // Without any update the new centre shows as it was chosen.
    const unmoved = globalKmeans(rows, { k: 3, algorithm, weights, maxIterations: 0 });
    const chosen = choices[algorithm](unmoved.path[1].centroids);
    expectClose(unmoved.centroids[2], chosen, 1e-10);

    const { path } = globalKmeans(rows, { k: 12, algorithm, weights });
    expectClose(path[0].centroids[0], meanOf(rows, weights));
    path.slice(1).forEach(({ centroids, k, inertia, iterations }, i) => {
      const init = [...path[i].centroids, choices[algorithm](path[i].centroids)];
      const lloyd = kmeans(rows, { k, init, weights, tolerance: 0, algorithm: 'lloyd' });
      expectClose(centroids.flat(), lloyd.centroids.flat(), 1e-10);
      expect(iterations).toBe(lloyd.iterations);
      expect(inertia).toBeLessThan(path[i].inertia);
    });
  });
});

test('a shorter run is the start of a longer one, and the bounds save most distances', () => {
  const rows = correlated(500, 12);
  const fit = globalKmeans(rows, { k: 12 });
  expect(globalKmeans(rows, { k: 7 }).path).toEqual(fit.path.slice(0, 7));
  const baseline = globalKmeans(rows, { k: 12, algorithm: 'mgkm' });
  expect(fit.stats.distances).toBeLessThan(baseline.stats.distances / 4);
});

test('a round adds the best candidates that lie apart', () => {
  const rows = correlated(150, 3);
  const ones = rows.map(() => 1);
  const { path, centroids } = globalKmeans(rows, { k: 4, centresPerRound: 3, maxIterations: 0 });
  const reach = path[0].inertia / rows.length;
  const accepted = [];
  const ranked = candidatesOf(rows, path[0].centroids, ones, 2).sort((a, b) => b.gain - a.gain);
  for (const { centre } of ranked) {
    if (accepted.every((other) => distance('l2', centre, other) > reach)) accepted.push(centre);
  }
  expect(accepted.length).toBeGreaterThan(1);
  const added = accepted.slice(0, 3);
  expect(path[1].k).toBe(1 + added.length);
  expectClose(centroids.slice(1, path[1].k).flat(), added.flat(), 1e-10);
});

test('four centres a round reach exactly 64 in about a quarter of the scans', () => {
  const fit = globalKmeans(blobs({ rows: 600, cols: 8, clusters: 64, spread: 0.05 }), {
    k: 64,
    centresPerRound: 4,
  });
  expect(fit.sizes.filter((size) => size > 0)).toHaveLength(64);
  expect(fit.stats.scans).toBe(fit.path.length - 1);
  expect(fit.stats.scans).toBeLessThanOrEqual(18);
});

test.each([{}, { algorithm: 'mgkm' }, { centresPerRound: 2 }])(
  'threads and .async change no bit of %j',
  async (options) => {
    const data = blobs({ rows: 1100, cols: 7 });
    const alone = globalKmeans(data, { k: 4, ...options, threads: 1 });
    const shared = await globalKmeans.async(data, { k: 4, ...options, threads: 3 });
    expect({ ...shared, stats: { ...shared.stats, threads: 1 } }).toEqual({ ...alone });
  },
);

test('a scan can be cancelled part of the way through', async () => {
  const data = rowsOf(blobs({ rows: 200_000, cols: 2 }));
  const [controller, reached] = [new AbortController(), []];
  function onProgress({ iteration }) {
    reached.push(iteration);
    if (iteration === 1) setTimeout(() => controller.abort('enough'), 30);
  }
  const pending = globalKmeans.async(data, { k: 3, signal: controller.signal, onProgress });
  await expect(pending).rejects.toBe('enough');
  expect(reached).toEqual([0, 1]);
});

test("a baseline refuses MFGKM's options", () => {
  const call = () => globalKmeans([1, 2, 3], { k: 2, algorithm: 'fgkm', passes: 2 });
  expectError(call, 'INVALID_OPTION', /passes.*'mfgkm'/);
});

describe('with a sample of the rows as candidates', () => {
  const rows = [
    ...rowsOf(blobs({ rows: 1500, cols: 5, clusters: 6, spread: 0.1 })),
    [40, 0, 0, 0, 0],
  ];
  const { inertia } = globalKmeans(rows, { k: 7 });

  test.each([{}, { centresPerRound: 2 }, { algorithm: 'fgkm' }, { algorithm: 'mgkm' }])(
    'globalKmeans with %j ends as with all the rows',
    (options) => {
      const fit = globalKmeans(rows, { k: 7, maxCandidates: 32, ...options });
      expectClose([fit.inertia], [globalKmeans(rows, { k: 7, ...options }).inertia]);
      expect(fit.stats.candidates).toBe(32);
    },
  );

  test('so does incrementalClustering', () => {
    expectClose([incrementalClustering(rows, { k: 7, maxCandidates: 32 }).inertia], [inertia]);
  });

  test('the default is about a hundred for 60,000 images', () => {
    expect(affordableCandidates({ rows: 60_000, cols: 784 })).toBe(106);
    expect(affordableCandidates({ rows: 1e6, cols: 784 })).toBe(32);
  });
});
