import { describe, expect, test } from 'vitest';
import { kmeans, loadModel, saveModel, streamingKmeans } from '../../../bindings/index.ts';
import { miniBatch } from '../../reference/mini-batch.js';
import { blobs, makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';
import { toCsr, toDense, zipfDocuments } from '../../support/sparse.js';

const ROWS = rowsOf(blobs({ rows: 600, cols: 7, clusters: 4, spread: 0.1, Type: Float64Array }));

function cut(rows, sizes) {
  let end = 0;
  return sizes.map((size) => rows.slice(end, (end += size)));
}

describe.each([
  ['dense', (rows) => rows, (centres) => centres],
  ['sparse', toCsr, toDense],
])('streamingKmeans on %s rows', (_, form, plain) => {
  test.each([1, 2, 4, 5, 11])('takes the steps of the paper, on %i columns', (cols) => {
    const rows = randomRows(200, cols).map((row) => row.map((x) => (x < -0.5 ? 0 : x)));
    const init = [...randomRows(4, cols, 2), new Array(cols).fill(50)];
    const batches = cut(rows, [1, 2, 60, 7, 130]).map((part, b) => ({
      rows: part,
      weights: b % 2 ? undefined : part.map((_, i) => ((i + 1) % 4) / 2),
    }));
    const model = streamingKmeans({ k: 5, init });
    for (const { rows, weights } of batches) model.partialFit(form(rows), { weights });
    const { centres, counts, inertia } = miniBatch(init, batches);
    expectClose(plain(model.centroids).flat(), centres.flat(), 0, 1e-12);
    expectClose([model.inertia], [inertia]);
    expect([model.sizes, model.rowsSeen, model.iterations]).toEqual([counts, 200, 5]);
  });

  test('learns from one row at a time, and predicts from the first', () => {
    const model = streamingKmeans({ k: 4, initSize: 50 });
    expectError(() => model.predict(ROWS), 'INVALID_DATA', /partialFit/);
    expect(model.partialFit(form([ROWS[0]])).predict([ROWS[1]])).toEqual(Int32Array.of(0));
    for (const row of ROWS.slice(1)) model.partialFit(form([row]));
    expectClose([model.inertia], [kmeans(ROWS, { k: 4, restarts: 5 }).inertia], 1e-9);
    expect(model.transform(ROWS).cols).toBe(4);
  });

  test('waits for k different rows, in bounded memory', () => {
    const model = streamingKmeans({ k: 3, initSize: 10 });
    for (let i = 0; i < 20; i++) model.partialFit(form(makeRows(50, 1, () => 0.1)));
    expect(saveModel(model).length).toBeLessThan(400);
    model.partialFit(form(makeRows(20, 1, (i) => 5 + (i % 2))));
    expect(model.sizes.toSorted((a, b) => a - b)).toEqual([10, 10, 1000]);
    expect(model.inertia).toBe(0);
  });

  test('resumes from any saved point with the same bits', async () => {
    const options = { k: 4, initSize: 40, seed: 9 };
    const unbroken = streamingKmeans({ ...options, threads: 1 });
    let resumed = streamingKmeans(options);
    for (const rows of cut(ROWS, [1, 2, 20, 30, 1, 300, 246])) {
      const weights = rows.map((_, i) => 0.3 + (i % 3));
      resumed = loadModel(saveModel(resumed));
      await resumed.partialFit.async(form(rows), { weights });
      expect({ ...resumed }).toEqual({ ...unbroken.partialFit(form(rows), { weights }) });
    }
    expect(saveModel(resumed)).toBe(saveModel(unbroken));
  });

  test.each([5, 100])('is unchanged by a bad, empty or cancelled batch, after %i rows', (count) => {
    const model = streamingKmeans({ k: 4, initSize: 40 }).partialFit(form(ROWS.slice(0, count)));
    const before = saveModel(model);
    const fit = (rows, options) => () => model.partialFit(form(rows), options);
    expectError(fit([ROWS[0], ROWS[1].with(2, NaN)]), 'INVALID_VALUE', /row 1, column 2/);
    expectError(fit([ROWS[0].with(0, 1e200)]), 'OUT_OF_RANGE', /too large/);
    expectError(fit([[1, 2]]), 'WRONG_WIDTH', /expected 7/);
    expectError(fit([ROWS[0]], { weights: [-1] }), 'INVALID_OPTION', /weights/);
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === 'done' && controller.abort(new Error('stop'));
    expect(fit(ROWS, { signal: controller.signal, onProgress })).toThrow('stop');
    model.partialFit([]);
    expect(saveModel(model)).toBe(before);
  });
});

test('calls that overlap take turns, each with its own copy', async () => {
  const [inTurn, atOnce] = [0, 1].map(() => streamingKmeans({ k: 4, initSize: 150 }));
  const reused = { data: new Float64Array(700), rows: 100, cols: 7 };
  const calls = cut(ROWS, [100, 100, 100, 100]).flatMap((rows) => {
    reused.data.set(rows.flat());
    inTurn.partialFit(reused);
    const bad = () => atOnce.partialFit.async([[1]]).catch((error) => error.code);
    return [atOnce.partialFit.async(reused), bad()];
  });
  expectError(() => atOnce.partialFit(ROWS), 'BUSY', /under way/);
  expect((await Promise.all(calls))[1]).toBe('WRONG_WIDTH');
  expect(saveModel(atOnce.partialFit(ROWS))).toBe(saveModel(inTurn.partialFit(ROWS)));
});

test('dense and sparse batches can alternate', () => {
  const [dense, mixed] = [0, 1].map(() => streamingKmeans({ k: 4, initSize: 250 }).partialFit([]));
  cut(ROWS, [100, 100, 100, 100, 200]).forEach((rows, i) => {
    dense.partialFit(rows);
    mixed.partialFit(i % 2 ? toCsr(rows) : rows);
  });
  expectClose(mixed.centroids.flat(), dense.centroids.flat(), 1e-10);
});

test('a very wide sparse stream stays sparse', () => {
  const model = streamingKmeans({ k: 3, initSize: 30 });
  for (const seed of [1, 2, 3]) {
    model.partialFit(zipfDocuments({ rows: 50, cols: 2e9, terms: 8, seed }));
  }
  expect(model.centroids.cols).toBe(2e9);
  expect(model.sizes.reduce((sum, size) => sum + size)).toBe(150);
});

test('a batch of several passes gives its mean, on any threads', () => {
  const batch = blobs({ rows: 130_000, cols: 2 });
  const init = [
    [-1, 0],
    [1, 0],
  ];
  const [one, three] = [1, 3].map((threads) =>
    streamingKmeans({ k: 2, init, threads }).partialFit(batch),
  );
  expect(three.centroids).toEqual(one.centroids);
  const means = kmeans(batch, { k: 2, init, maxIterations: 1 }).centroids;
  expectClose(one.centroids.flat(), means.flat(), 0, 1e-12);
});

test('refuses bad options and damaged state', () => {
  expectError(() => streamingKmeans({ k: 5, initSize: 4 }), 'INVALID_OPTION', /at least k/);
  expectError(() => streamingKmeans({ k: 2, init: [[1]] }), 'INVALID_OPTION', /2 centres/);
  const saved = JSON.parse(saveModel(streamingKmeans({ k: 2, init: [[1], [2]] })));
  const centres = { ...saved.centres, weights: [1, -1] };
  for (const damage of [{ k: 3 }, { held: null }, { held: [7] }, { centres }, { inertia: '0' }]) {
    expectError(
      () => loadModel(JSON.stringify({ ...saved, ...damage })),
      'INVALID_MODEL',
      /damaged/,
    );
  }
});
