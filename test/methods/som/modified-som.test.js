import assert from 'node:assert';
import { expect, test } from 'vitest';
import { loadModel, modifiedSom, recursiveSom, saveModel } from '../../../bindings/index.ts';
import { familyRates } from '../../../bindings/methods/som/families.ts';
import { readNeurons, runEpoch } from '../../../bindings/methods/som/network.ts';
import { distance } from '../../reference/distance.js';
import { sum } from '../../reference/linalg.js';
import { distortionOf, splitAndMerge, trainFamilies } from '../../reference/som.js';
import { blobs, makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';
import { plantOn } from '../../support/som.js';

const clustered = (rows, cols) => rowsOf(blobs({ rows, cols, clusters: 4, Type: Float64Array }));
const startOf = (rows, options) => modifiedSom(rows, { maxIterations: 0, ...options }).start;

test.each([
  [1, 0.05, 9, undefined],
  [2, 0.3, 9, undefined],
  [3, 0.2, 2, 0.35],
  [4, 0.45, 0, 0.2],
  [9, 0.2, 7, 0.05],
])(
  '%i columns, beta %f, %i children: the thesis step by step',
  (cols, beta, children, mergeFactor) => {
    const rows = clustered(150, cols);
    const options = {
      beta,
      children,
      mergeFactor,
      maxRounds: 4,
      spread: 1.5,
      linkLimit: 4,
      maxIterations: 3,
      sigma: 2,
      seed: 5,
    };
    const twin = trainFamilies(rows, options);
    const fit = modifiedSom(rows, options);
    expect(twin.clusters.length).toBeGreaterThan(1);
    expectClose(fit.centroids.flat(), twin.neurons.flat(), 1e-9, 1e-12);
    expect([fit.links, fit.stats.neighborUpdates]).toEqual([twin.links, twin.updates]);
    expect([...fit.families]).toEqual([...fit.labels].map((j) => Math.floor(j / (children + 1))));
    const gaps = twin.neurons.flatMap((a) => twin.neurons.map((b) => distance(a, b)));
    expectClose(
      [fit.distortion, fit.distinctness],
      [distortionOf(rows, twin.neurons, twin.neighborsOf), sum(gaps) / 2],
      1e-9,
    );
  },
);

test.each([0.05, 0.2, 0.3, 0.4])(
  'at beta %f the parents are the means of a partition, and each round gains',
  (beta) => {
    // Enough rows that a search pauses inside its passes.
    const rows = clustered(beta === 0.3 ? 40_000 : 700, 2);
    let before = Infinity;
    for (const maxRounds of beta === 0.3 ? [3] : [0, 1, 2, 3, 4, 5, 6]) {
      const { parents, inertia } = startOf(rows, { beta, maxRounds });
      const { clusters, cost } = splitAndMerge(rows, { beta, maxRounds });
      expect(clusters.flatMap(({ members }) => members)).toHaveLength(rows.length);
      expectClose(
        [inertia, ...parents.flat()],
        [cost, ...clusters.flatMap(({ mean }) => mean)],
        1e-9,
      );
      expect(inertia).toBeLessThanOrEqual(before);
      expect(parents.length).toBeLessThanOrEqual(2 ** maxRounds);
      before = inertia;
    }
  },
);

test('a cluster splits only if it is hollow', () => {
  expect(startOf([-1, -0.9, 0.9, 1], { beta: 0.5, maxRounds: 1 }).parents).toEqual([
    [0.95],
    [-0.95],
  ]);
  expect(startOf([-1, 0, 0, 0, 1], { beta: 0.5 }).parents).toEqual([[0]]);
});

test('the sweep keeps the beta with the least inertia, and the printed merge rule undoes the split', () => {
  const rows = clustered(300, 2);
  const beta = [0.5, 0.1, 0.35];
  const each = beta.map((one) => startOf(rows, { beta: one }));
  expect(startOf(rows, { beta })).toEqual(each.sort((a, b) => a.inertia - b.inertia)[0]);
  expect(startOf(randomRows(300, 2), { mergeFactor: 1 }).parents).toHaveLength(1);
});

test('proportions cannot be split, and the fit says so', () => {
  const rows = randomRows(200, 3).map((row) =>
    row.map((x) => Math.abs(x) / sum(row.map(Math.abs))),
  );
  const { start, stats } = modifiedSom(rows);
  expect([start.parents.length, stats.refusedSplits]).toEqual([1, 1]);
});

test("one step moves the winner's family, and a winning parent's links", () => {
  const rows = clustered(200, 2);
  const options = { beta: 0.3, maxRounds: 4, children: 2, linkLimit: 4, spread: 1.5, seed: 0 };
  const { centroids, links } = modifiedSom(rows, { ...options, maxIterations: 0 });
  const movedBy = (winner) =>
    inScope(function* (scope) {
      const network = yield* plantOn(scope, rows, options);
      const { rows: matrix, neurons } = network.fields;
      matrix.set('rows', 1);
      scope
        .blockAt(Float64Array, matrix.fields.data, 2)
        .view()
        .set(centroids[winner].map((x) => x + 1e-9));
      yield* runEpoch(
        scope,
        network,
        familyRates(options, () => 0.5),
      );
      const after = readNeurons(scope, neurons);
      return [...centroids.keys()].filter((j) => after[2 * j] !== centroids[j][0]);
    });
  const linked = links.filter(([first]) => first === 0).map(([, second]) => 3 * second);
  expect(linked.length).toBeGreaterThan(0);
  expect(movedBy(0)).toEqual([0, 1, 2, ...linked]);
  expect(movedBy(2)).toEqual([0, 1, 2]);
});

test.each([
  ['one row', [[1, 2]]],
  ['equal rows', makeRows(20, 3, () => 0.1)],
  ['two places', makeRows(20, 3, (i) => 1.7e12 + (i % 2))],
])('%s are matched exactly', (_, rows) => {
  const fit = modifiedSom(rows);
  expect([fit.inertia, fit.links]).toEqual([0, []]);
  expect(fit.predict(rows)).toEqual(fit.labels);
});

test('the same bits on any threads and in slices, from input copied at once', async () => {
  const data = blobs({ rows: 20_000, cols: 3 });
  const plain = (fit) => ({ ...fit, stats: { ...fit.stats, threads: 0 } });
  const alone = recursiveSom([data, data], { maxIterations: 2, threads: 1 });
  const pending = recursiveSom.async([data, data], { maxIterations: 2, threads: 3 });
  data.data.fill(NaN);
  assert.deepStrictEqual(plain(await pending), plain(alone));
});

test('a recursive map learns each set together with the last neurons', () => {
  const [first, second] = [randomRows(60, 3, 1), randomRows(50, 3, 2)];
  const once = modifiedSom(first, { seed: 2 });
  expect(recursiveSom([first], { seed: 2 })).toEqual(once);
  expect(recursiveSom([first, second], { seed: 2 })).toEqual(
    modifiedSom([...second, ...once.centroids], { seed: 2 }),
  );
  expectError(() => recursiveSom([]), 'INVALID_DATA', /sets/);
  expectError(() => recursiveSom([first, [[1]]]), 'WRONG_WIDTH', /sets\[1\]/);
  expectError(() => recursiveSom([[1], [2, NaN]]), 'INVALID_VALUE', /sets\[1\].*row 1/);
});

test('a saved model keeps its links, and bad options and fields are refused', () => {
  const rows = clustered(200, 2);
  const fit = modifiedSom(rows, { beta: 0.3 });
  const opened = loadModel(saveModel(fit));
  expect([opened.links, opened.familySize, opened.predict(rows)]).toEqual([
    fit.links,
    10,
    fit.labels,
  ]);
  for (const wrong of [
    { familySize: 0 },
    { familySize: 1000 },
    { links: [[0, 99, 1]] },
    { links: [null] },
  ]) {
    const text = JSON.stringify({ ...JSON.parse(saveModel(fit)), ...wrong });
    expectError(() => loadModel(text), 'INVALID_MODEL', new RegExp(Object.keys(wrong)[0]));
  }
  for (const wrong of [{ beta: [] }, { beta: [0.1, 2] }, { maxRounds: 11 }, { sigma: 0.5 }]) {
    expectError(
      () => modifiedSom(rows, wrong),
      'INVALID_OPTION',
      new RegExp(Object.keys(wrong)[0]),
    );
  }
});
