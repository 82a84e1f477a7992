// Federated kernel k-means without a Redis. Every message still passes as bytes to a holder.

import path from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { toRows } from '../../../bindings/core/data/dense.ts';
import {
  clusterCoreset,
  shareDraws,
} from '../../../bindings/edge/distributed/federated/coreset.ts';
import { lanczos } from '../../../bindings/edge/distributed/federated/lanczos.ts';
import { Holder } from '../../../bindings/edge/distributed/holder.ts';
import { federatedKernelKmeans } from '../../../bindings/edge/distributed/index.ts';
import { countNumbers, decode, encode } from '../../../bindings/edge/distributed/wire.ts';
import { adjustedRandIndex, kmeans, loadModel, saveModel } from '../../../bindings/index.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { symmetricEigen } from '../../../bindings/core/linalg/symmetric-eigen.ts';
import { squaredDistance } from '../../reference/distance.js';
import { denseDspgd, outer } from '../../reference/federated.js';
import { factorsOf, historyOf, uploadOf } from '../../support/federated.js';
import { expectRefusal } from '../../support/files.js';
import { blobs, makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { loadRows, storeRows } from '../../support/matrices.js';
import { temporaryFolder, writeIn } from '../../support/process.js';
import { expectClose, expectError, inScope } from '../../support/run.js';
import { twoRings } from '../../support/shapes.js';
import { readLabels, writeShards } from '../../support/shards.js';

const folder = temporaryFolder();
let made = 0;
const newFolder = () => path.join(folder, `labels-${made++}`);

function split(rows, counts = [rows.length]) {
  const data = { data: Float64Array.from(rows.flat()), cols: rows[0].length };
  return writeShards(folder, `client${made++}`, data, counts);
}

const blobRows = (rows, cols = 4) => rowsOf(blobs({ rows, cols, clusters: 3, Type: Float64Array }));
const few = blobRows(60);
const fewFiles = split(few, [25, 2, 33]);
const quick = { k: 3, rounds: 4, features: 12, restarts: 2 };
const sum = (values) => values.reduce((total, value) => total + value, 0);

function embeddingOf(model, rows) {
  const { data, cols } = model.embed(rows);
  return toRows(data, cols);
}

function relativeGap(a, b) {
  return Math.sqrt(squaredDistance(a.flat(), b.flat()) / sum(b.flat().map((x) => x * x)));
}

function eigen(rows) {
  return inScope(function* (scope) {
    const matrix = storeRows(scope, rows);
    const values = yield* symmetricEigen(scope, matrix);
    return loadRows(scope, matrix).map((vector, i) => ({ value: values[i], vector }));
  });
}

/** Stands between the transport and the clients. `serve` delivers bytes to the client. */
function intercept(handle) {
  const { serve } = Holder.prototype;
  vi.spyOn(Holder.prototype, 'serve').mockImplementation(function (order, message) {
    const deliver = (...request) => serve.apply(this, request);
    return handle({ holder: this, order, message, serve: deliver });
  });
}

async function overhear(files, options) {
  const heard = [];
  intercept(async ({ order, message, serve }) => {
    const reply = await serve(order, message);
    heard.push({ ...decode(order), message: decode(message), result: decode(reply).result });
    return reply;
  });
  const model = await federatedKernelKmeans(files, options);
  vi.restoreAllMocks();
  return { model, heard, of: (name) => heard.filter(({ step }) => step === `federated.${name}`) };
}

afterEach(() => vi.restoreAllMocks());

describe.each([true, false])('with cem: %s', (cem) => {
  const options = { ...quick, cem };

  test('every round is the dense shrinkage of R', async () => {
    const model = await federatedKernelKmeans(fewFiles, {
      ...options,
      rounds: 8,
      eigenTolerance: 1e-8,
    });
    const dense = denseDspgd(few, historyOf(model), { place: 5, dimensions: 3 }, eigen);
    const factors = factorsOf(model, few);
    expect(factors).toHaveLength(7);
    for (const factor of factors) {
      const { Z, rank } = dense.next().value;
      expect(factor[0]).toHaveLength(rank);
      expect(relativeGap(outer(factor), Z)).toBeLessThan(1e-6);
    }
    const { K, lambda, rank } = dense.next().value;
    expect(relativeGap(outer(embeddingOf(model, few)), K)).toBeLessThan(1e-6);
    expectClose([model.shrinkage, model.rank], [lambda, rank], 1e-5);
    expectClose(
      model.eigenvalues,
      eigen(K)
        .slice(0, 3)
        .map(({ value }) => value),
      1e-5,
    );
    expect(model.converged).toBe(true);
  });

  test('H H^T does not depend on the split', async () => {
    const fits = [fewFiles, split(few), split(few, [1, 1, 8, 20, 30])].map(async (files) =>
      outer(embeddingOf(await federatedKernelKmeans(files, options), few)),
    );
    const [first, ...others] = await Promise.all(fits);
    for (const other of others) expect(relativeGap(other, first)).toBeLessThan(1e-6);
  });

  test('the upload per product is M (D + r), or N + M D', async () => {
    const { model, heard } = await overhear(fewFiles, options);
    const ranks = [0, ...factorsOf(model, few).map((factor) => factor[0].length)];
    const products = heard.filter(({ message }) => message.vector);
    const replies = cem ? 3 : 6;
    let total = 0;
    for (let first = 0; first < products.length; first += replies) {
      const { round } = products[first].message;
      const numbers = countNumbers(products.slice(first, first + replies).map((it) => it.result));
      expect(numbers).toBe(cem ? 3 * (12 + ranks[round - 1]) : 60 + 3 * 12);
      total += numbers;
    }
    expect(uploadOf(model)).toEqual({ numbers: total, products: products.length / replies });
  });

  test('repeated and late messages, and restarts, change no bit', async () => {
    const expected = saveModel(await federatedKernelKmeans(fewFiles, options));
    const random = new Random(1);
    const past = new Map();
    intercept(async ({ holder, order, message, serve }) => {
      const earlier = past.get(holder) ?? [];
      past.set(holder, [...earlier, [order, message]]);
      const mishap = random.below(40);
      if (mishap === 0 || decode(order).step === 'federated.sample') holder.close();
      if (mishap < 4 && earlier.length) await serve(...earlier[random.below(earlier.length)]);
      await serve(order, message);
      return serve(order, message);
    });
    const model = await federatedKernelKmeans(fewFiles, options);
    expect(model.stats.replays).toBeGreaterThan(3);
    expect(saveModel(model)).toBe(expected);
  });

  test('it separates rings, and predicts what the clients wrote', async () => {
    const { rows, labels } = twoRings(400, 0.03);
    const inner = rows.map((row, i) => row.map((x) => (labels[i] ? x / 4 : x)));
    const given = { k: 2, gamma: 3, rounds: 15, cem, labelFolder: newFolder() };
    const model = await federatedKernelKmeans(split(inner, [100, 300]), given);
    const written = readLabels(model.labelFiles);
    expect(adjustedRandIndex(labels, written)).toBe(1);
    expect(adjustedRandIndex(labels, kmeans(inner, { k: 2 }).labels)).toBeLessThan(0.5);
    expect(model.sizes).toEqual([200, 200]);
    expect(model.predict(inner)).toEqual(written);
    expect(await loadModel(saveModel(model)).predict.async(inner)).toEqual(written);
    expect(model.predict([inner[1]])[0]).toBe(written[1]);
  });

  test.each([
    ['one row', [[1, 2]], [1], 1, [1]],
    ['equal rows', makeRows(9, 2, () => 0.1), [1, 8], 3, [0, 0, 9]],
    ['k = n', [[0], [1], [5], [9]], [1, 3], 4, [1, 1, 1, 1]],
    ['two distinct rows', makeRows(10, 2, (i, j) => j && i % 2), [4, 6], 2, [5, 5]],
    ['a far mean', makeRows(10, 1, (i) => 1e12 + (i % 2)), [4, 6], 2, [5, 5]],
    ['tiny values', makeRows(10, 1, (i) => 1e-100 * (i % 2)), [4, 6], 2, [5, 5]],
    ['huge values', makeRows(10, 1, (i) => 1e100 * (i % 2)), [4, 6], 2, [5, 5]],
  ])('%s', async (_, rows, counts, k, sizes) => {
    const model = await federatedKernelKmeans(split(rows, counts), { k, rounds: 3, cem });
    expect(model.sizes.toSorted()).toEqual(sizes);
    expect(model.inertia).toBeLessThan(1e-10);
    expect(model.converged).toBe(true);
    expect(model.eigenvalues.length).toBe(Math.min(k, model.rank));
  });
});

test('gamma is N^2 / (2 times the sum of all squared distances)', async () => {
  const { gamma } = await federatedKernelKmeans(fewFiles, { ...quick, rounds: 1 });
  expectClose(
    [gamma],
    [60 ** 2 / (2 * sum(few.flatMap((x) => few.map((y) => squaredDistance(x, y)))))],
  );
});

test('with CEM no message grows with the rows, or holds a value from one', async () => {
  const rows = blobRows(300);
  const options = { ...quick, coresetSize: 40 };
  const sizes = [];
  for (const copies of [1, 20]) {
    const all = rows.flatMap((row) => Array(copies).fill(row));
    const { heard } = await overhear(split(all, [100 * copies, 200 * copies]), options);
    sizes.push(Math.max(...heard.flatMap((it) => [it.message, it.result].map(countNumbers))));
    const valuesIn = (it) => (typeof it === 'object' ? Object.values(it).flatMap(valuesIn) : [it]);
    const sent = new Set(valuesIn(heard.map(({ result }) => result)));
    expect(rows.flat().filter((x) => sent.has(x) || sent.has(-x))).toEqual([]);
  }
  expect(sizes[1]).toBeLessThan(1.1 * sizes[0]);
  expect(sizes[1]).toBeLessThan(200);
});

test('the coreset weighs N, and its centres are as good as those of the pooled rows', async () => {
  const rows = rowsOf(blobs({ rows: 6000, cols: 6, clusters: 5, spread: 0.5 }));
  const { model, of } = await overhear(split(rows, [3, 997, 2000, 3000]), { k: 5, rounds: 5 });
  const weights = of('sample').flatMap(({ result }) => [...result.weights]);
  expect(weights).toHaveLength(1000 + 3 + 3 * 5);
  expect(weights.some((weight) => weight < 0)).toBe(true);
  expectClose([sum(weights)], [6000]);
  const pooled = kmeans(model.embed(rows), { k: 5, restarts: 10 });
  expect(model.inertia / pooled.inertia).toBeLessThan(1.02);
  expect(model.inertia / pooled.inertia).toBeGreaterThan(0.99);
});

test('a coreset without draws is the local centres, weighed by their rows', async () => {
  const { of } = await overhear(fewFiles, { ...quick, coresetSize: 0 });
  const samples = of('sample').map(({ result }) => [result.points.length, sum(result.weights)]);
  expect(samples.flat()).toEqual([0, 25, 0, 2, 0, 33]);
});

test('draws are shared by cost', () => {
  expect(shareDraws([1, 0, 1, 1], 10)).toEqual([3, 0, 4, 3]);
  expect(shareDraws([0, 0], 10)).toEqual([0, 0]);
});

test('negative weights count in a mean, but seed nothing and move no weightless centre', () => {
  const cluster = (points, weights, k) => {
    const coreset = { points: Float64Array.from(points), weights: Float64Array.from(weights) };
    const plan = { k, restarts: 1, maxIterations: 9, tolerance: 0, random: new Random(0) };
    return [...inScope((scope) => clusterCoreset(scope, coreset, plan)).centres.sort()];
  };
  expect(cluster([0, 1], [3, -1], 1)).toEqual([-0.5]);
  expect(cluster([0, 100, 101], [5, 1, -2], 2)).toEqual([0, 100]);
});

test('negative weights can make the loop go round, and it then ends at the best of that cycle', () => {
  let cycles = 0;
  for (let seed = 0; seed < 60; seed++) {
    const drawn = randomRows(12, 2, seed);
    const [points, weights] = [0, 1].map((j) => Float64Array.from(drawn, (row) => row[j] + j / 2));
    const plan = { k: 3, restarts: 1, maxIterations: 50, tolerance: 0, random: new Random(0) };
    const { centres, converged } = inScope((scope) =>
      clusterCoreset(scope, { points, weights }, plan),
    );
    expect(converged).toBe(true);
    const nearest = (all, x) =>
      all.reduce((best, c, i) => (Math.abs(x - c) < Math.abs(x - all[best]) ? i : best), 0);
    const costOf = (all) =>
      points.reduce((sum, x, i) => sum + weights[i] * (x - all[nearest(all, x)]) ** 2, 0);
    const next = centres.map((centre, c) => {
      const sumOf = (value) =>
        points.reduce(
          (sum, x, i) => sum + (nearest(centres, x) === c ? weights[i] * value(x) : 0),
          0,
        );
      return sumOf(() => 1) > 0 ? sumOf((x) => x) / sumOf(() => 1) : centre;
    });
    if (squaredDistance(next, centres) > 1e-20) cycles++;
    expect(costOf(centres)).toBeLessThanOrEqual(costOf(next) + 1e-9);
  }
  expect(cycles).toBeGreaterThan(0);
});

test('a kernel so narrow that the shrinkage swallows its spectrum is warned of', async () => {
  const files = split(blobRows(600, 20), [300, 300]);
  const warningsAt = async (gamma) =>
    (await federatedKernelKmeans(files, { k: 3, gamma })).warnings;
  expect(await warningsAt(undefined)).toEqual([]);
  expect(await warningsAt(3)).toContainEqual(expect.objectContaining({ code: 'POOR_FIT' }));
});

test('Lanczos goes on after a breakdown', () => {
  const apply = function* (vector) {
    yield;
    return vector.map((x) => 2 * x);
  };
  const plan = { thresholdOf: () => 1, tolerance: 1e-9, random: new Random(0) };
  const [values, vectors] = inScope(function* (scope) {
    const pairs = yield* lanczos(scope, { order: 3, rank: 3, apply }, plan);
    return [pairs.values, loadRows(scope, pairs.vectors)];
  });
  expectClose(values, [2, 2, 2]);
  expectClose(outer(vectors).flat(), [1, 0, 0, 0, 1, 0, 0, 0, 1], 0, 1e-14);
});

test('threads change no bit', async () => {
  const files = split(blobRows(30_000, 8), [10_000, 20_000]);
  const [one, two] = await Promise.all(
    [1, 2].map((threads) => federatedKernelKmeans(files, { k: 3, rounds: 3, threads })),
  );
  expect(saveModel(two)).toBe(saveModel(one));
});

describe('refusals', () => {
  test.each([
    [{ features: 4 }, /at least max\(k, dimensions\) \+ 2 = 5/],
    [{ weights: [1] }, /takes none/, 'UNKNOWN_OPTION'],
    [{ gamma: 0 }, /above 0/],
    [{ shrinkage: 1e9 }, /No eigenvalue/],
    [{ shrinkage: 1e9, cem: false }, /No eigenvalue/],
    [{ k: 61, features: undefined }, /61/, 'TOO_FEW_ROWS'],
  ])('%j', (changes, message, code = 'INVALID_OPTION') =>
    expectRefusal(federatedKernelKmeans(fewFiles, { ...quick, ...changes }), message, code),
  );

  test('a client without rows is named', async () => {
    const file = writeIn(folder, 'empty.csv', 'a,b,c,d\n');
    const fitting = federatedKernelKmeans([...fewFiles, { file, worker: 'ann' }], quick);
    await expectRefusal(fitting, /of worker ann: .*no rows/);
  });

  test('a client that never remembers', async () => {
    intercept(({ holder, order, message, serve }) => (holder.close(), serve(order, message)));
    await expectRefusal(federatedKernelKmeans(fewFiles, quick), /keeps losing/, 'WORKER_FAILED');
  });

  const longer = (values) => Float64Array.of(...values, 0);
  test.each([
    ['vector', longer],
    ['mix', longer],
    ['centres', longer],
    ['history', (history) => ({ ...history, mean: longer(history.mean) })],
    ['history', (history) => ({ ...history, mixes: [new Float64Array(5)] })],
  ])('a message whose %s does not fit', async (field, change) => {
    intercept(({ order, message, serve }) => {
      const fields = decode(message);
      return serve(order, encode({ ...fields, [field]: fields[field] && change(fields[field]) }));
    });
    await expectRefusal(federatedKernelKmeans(fewFiles, quick), /does not fit/, 'INVALID_DATA');
  });

  test('a damaged model', async () => {
    const saved = JSON.parse(saveModel(await federatedKernelKmeans(fewFiles, quick)));
    const changes = [
      { mixes: [] },
      { mixes: saved.mixes.slice(1) },
      { mixes: saved.mixes.map((mix) => mix.map(() => 1e9)) },
      { features: 11 },
      { features: 2 ** 40 },
      { mean: [] },
      { gamma: -1 },
      { seed: 0.5 },
      { centres: [[1]] },
      { eigenvalues: [1] },
    ];
    for (const change of changes) {
      const text = JSON.stringify({ ...saved, ...change });
      expectError(() => loadModel(text), 'INVALID_MODEL', /damaged/);
    }
  });
});
