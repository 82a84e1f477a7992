import assert from 'node:assert';
import { afterEach, describe, expect, test } from 'vitest';
import {
  CentroidalError,
  concordanceIndex,
  loadModel,
  saveModel,
  sparsePkl,
} from '../../../bindings/index.ts';
import { LOSSES } from '../../../bindings/learning/sparse-pkl/objective.ts';
import { currentEngine } from '../../../bindings/core/runtime/engine.ts';
import { pairProduct } from '../../reference/sparse-pkl.js';
import { makeRows, randomRows, uniformSource } from '../../support/generate.js';
import { gaussianKernel, randomPairs } from '../../support/pairs.js';
import { expectClose, expectError } from '../../support/run.js';

const gamma = 0.25;

/** Labels that depend on both members together, and on neither alone. */
function problem(count, sizes, seed) {
  const uniform = uniformSource(seed + 50);
  // Bounded, so that new objects lie among the old.
  const [left, right] = sizes.map((size, side) =>
    makeRows(size, 2 - side, () => 3 * uniform() - 1.5),
  );
  const pairs = randomPairs(count, sizes, seed);
  const labels = pairs.map(([d, t]) => 5 + 2 * Math.tanh(left[d][0]) * Math.tanh(right[t][0]));
  return { left, right, pairs, labels };
}

const whole = problem(400, [25, 20], 1);
const part = (begin, end) => ({
  pairs: whole.pairs.slice(begin, end),
  labels: whole.labels.slice(begin, end),
});
const [data, validation] = [{ ...whole, ...part(0, 300) }, part(300)];
const fresh = problem(200, [30, 15], 2);
const quick = { gamma, maxRounds: 2, maxIterations: 30 };
const countNonzeros = ({ coefficients }) => coefficients.filter(Boolean).length;

afterEach(() => expect(currentEngine().heap.usedBytes).toBe(0));

test.each(Object.keys(LOSSES))(
  'the %s loss orders pairs of new objects by a fifth of the pairs',
  (loss) => {
    const model = sparsePkl(data, { gamma, loss, maxIterations: 200, maxRounds: 20 });
    expect(model.feasible).toBe(true);
    expect(model.nonZeros).toBe(countNonzeros(model));
    expect(model.nonZeros).toBeLessThanOrEqual(60);
    expect(concordanceIndex(fresh.labels, model.predict(fresh))).toBeGreaterThan(0.8);
  },
);

test('predictions are the sum over the training pairs, before and after saving', async () => {
  const model = sparsePkl(data, { ...quick, zeroTolerance: 0.05 });
  expect(model.nonZeros).toBeLessThan(300);
  const kernels = ['left', 'right'].map((side) => gaussianKernel(data[side], fresh[side], gamma));
  const predictions = model.predict(fresh);
  expectClose(
    predictions.map((value) => value - model.intercept),
    pairProduct(kernels, data.pairs, fresh.pairs, model.coefficients),
    0,
    1e-11,
  );
  const opened = loadModel(saveModel(model));
  expect(await opened.predict.async(fresh)).toEqual(predictions);
  expect(saveModel(opened)).toBe(saveModel(model));
  expect(model.predict({ left: [], right: [], pairs: [] })).toEqual(new Float64Array(0));
});

test('precomputed kernels give the same model', () => {
  const withKernels = (objects) => ({
    ...objects,
    left: gaussianKernel(objects.left, data.left, gamma),
    right: gaussianKernel(objects.right, data.right, gamma),
  });
  const options = { maxRounds: 1, maxIterations: 5, validation };
  const given = sparsePkl(withKernels(data), { ...options, kernel: 'precomputed' });
  const computed = sparsePkl(data, { ...options, gamma });
  expectClose(given.coefficients, computed.coefficients, 1e-7);
  for (const model of [given, loadModel(saveModel(given))]) {
    expectClose(model.predict(withKernels(fresh)), computed.predict(fresh), 1e-7);
  }
});

describe('the round that is kept', () => {
  // A fit with fewer rounds is the start of one with more.
  const upTo = (most, options) =>
    Array.from({ length: most }, (_, i) =>
      sparsePkl(data, { gamma, maxIterations: 20, ...options, maxRounds: i + 1 }),
    );

  test('is the best on the validation pairs, or without them the last', () => {
    const held = { pairs: validation.pairs.slice(0, 12), labels: validation.labels.slice(0, 12) };
    const scoreOf = (model) => concordanceIndex(held.labels, model.predict({ ...data, ...held }));
    const scores = upTo(6, { share: 1 }).map(scoreOf);
    const chosen = upTo(6, { share: 1, validation: held });
    const best = scores.map((_, i) => Math.max(...scores.slice(0, i + 1)));
    expect(best).not.toEqual(scores);
    expect(chosen.map(scoreOf)).toEqual(best);
    expect(chosen.map((model) => model.concordance)).toEqual(best);
  });

  test('is the sparsest if none is feasible', () => {
    const models = upTo(5, { share: 0.01 });
    const counts = models.map(countNonzeros);
    expect(models.some((model) => model.feasible || model.converged)).toBe(false);
    expect(counts).toEqual(counts.toSorted((a, b) => b - a));
    expect(counts.at(-1)).toBeLessThan(counts[0]);
  });
});

test('the scale of labels and of kernels changes only the scale of the coefficients', () => {
  const fit = (labelScale, featureScale, options) => {
    const left = data.left.map((row) => row.map((x) => x * featureScale));
    const labels = data.labels.map((y) => y * labelScale);
    const model = sparsePkl(
      { ...data, left, labels },
      { ...quick, kernel: 'linear', center: false, ...options },
    );
    return model.coefficients.map((a) => (a * featureScale ** 2) / labelScale);
  };
  expect(fit(2 ** 40, 1)).toEqual(fit(1, 1));
  expect(fit(2 ** -40, 2 ** 20)).toEqual(fit(1, 1));
  expect(fit(2 ** 40, 1, { center: true })).toEqual(fit(2 ** -40, 2 ** 20, { center: true }));
  const inUnits = (unit) => ({ epsilon: unit ** 2 / 4, zeroTolerance: unit / 64, start: unit / 8 });
  expect(fit(1024, 1, inUnits(1024))).toEqual(fit(1, 1, inUnits(1)));
});

test('an absolute loss on labels of 0 and 1 starts from 1, and any other from 1 / n', () => {
  const binary = { ...data, labels: data.labels.map((y) => Number(y > 6)) };
  const startOf = (given, loss) =>
    sparsePkl(given, { loss, maxRounds: 1, maxIterations: 0 }).coefficients[0];
  expect(
    ['absolute', 'insensitive-absolute', 'squared'].map((loss) => startOf(binary, loss)),
  ).toEqual([1, 1, 1 / 300]);
  expect(startOf(data, 'absolute')).toBe(1 / 300);
});

test('the same bits on any threads and in slices, from input copied at once', async () => {
  const large = problem(20_000, [200, 300], 3);
  const held = structuredClone(validation);
  const options = { maxRounds: 2, maxIterations: 3, validation: held };
  const alone = sparsePkl(large, { ...options, threads: 1 });
  const fractions = [];
  const onProgress = ({ fraction }) => fractions.push(fraction);
  const pending = sparsePkl.async(large, { ...options, threads: 3, onProgress });
  for (const list of [...Object.values(large), ...Object.values(held)]) list.fill(NaN);
  const plain = (model) => ({ ...model, stats: { ...model.stats, threads: 0 } });
  assert.deepStrictEqual(plain(await pending), plain(alone));
  expect(fractions.length).toBeGreaterThan(6);
  expect(fractions.at(-1)).toBe(1);
});

test('can be cancelled', () => {
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  expect(() => sparsePkl(data, { signal: controller.signal, onProgress })).toThrow('enough');
});

test('degenerate data', () => {
  const one = { left: [[1]], right: [[2]], pairs: [[0, 0]] };
  const single = sparsePkl({ ...one, labels: [3] }, { share: 1, loss: 'squared', init: 2.9 });
  expectClose(single.predict(one), [3], 1e-2);

  const alike = { ...data, left: makeRows(25, 2, () => 7), right: makeRows(20, 1, () => 0) };
  const mean = data.labels.reduce((a, b) => a + b) / 300;
  expectClose(
    sparsePkl(alike, { share: 1, loss: 'squared', maxRounds: 2 }).predict(alike).slice(0, 1),
    [mean],
    1e-2,
  );

  const zeros = { ...data, labels: data.labels.map(() => 0) };
  const empty = sparsePkl(zeros, { ...quick, zeroTolerance: 1 });
  expect(empty).toMatchObject({ nonZeros: 0, feasible: true });
  expect(loadModel(saveModel(empty)).predict(fresh)).toEqual(new Float64Array(200));
});

test('bad input', () => {
  const refuses = (changes, options, code, message) =>
    expectError(() => sparsePkl({ ...data, ...changes }, options), code, message);
  expectError(() => sparsePkl([[1, 2]]), 'INVALID_DATA', /left, right, pairs, labels/);
  refuses({ labels: undefined }, {}, 'INVALID_DATA', /no labels/);
  refuses({ pairs: [], labels: [] }, {}, 'INVALID_DATA', /pairs has no rows/);
  refuses({ labels: [1] }, {}, 'INVALID_DATA', /expected 300/);
  refuses({ pairs: makeRows(300, 3, () => 0) }, {}, 'WRONG_WIDTH', /pairs has 3/);
  for (const row of [20, -1, 0.5, NaN, 2 ** 32]) {
    refuses({ pairs: data.pairs.with(7, [0, row]) }, {}, 'INVALID_VALUE', /row 7, column 1.*right/);
  }
  refuses({ labels: data.labels.with(3, NaN) }, {}, 'INVALID_VALUE', /labels.*row 3/);
  refuses({ right: data.right.with(2, [Infinity]) }, {}, 'INVALID_VALUE', /right.*row 2/);
  refuses({ right: data.right.map(() => [1e40]) }, { kernel: 'linear' }, 'OUT_OF_RANGE', /right/);
  refuses({}, { kernel: 'precomputed' }, 'INVALID_DATA', /left is 25 x 2/);
  refuses({ left: randomRows(25, 25) }, { kernel: 'precomputed' }, 'INVALID_DATA', /symmetric/);
  refuses({}, { share: 0.005 }, 'TOO_FEW_ROWS', /allows 1 of the 300/);
  refuses({}, { share: 0 }, 'INVALID_OPTION', /share/);
  refuses({}, { weights: data.labels }, 'UNKNOWN_OPTION', /no weights/);
  refuses(
    {},
    { validation: { pairs: [[0, 0]], labels: [1] } },
    'INVALID_DATA',
    /validation.labels/,
  );
  refuses(
    {},
    { validation: { pairs: [[25, 0]], labels: [1] } },
    'INVALID_VALUE',
    /validation.pairs/,
  );
  const line = Float64Array.from({ length: 30_000 }, (_, i) => i);
  const many = { left: line, pairs: makeRows(30_000, 2, (i, j) => (j ? 0 : i)), labels: line };
  refuses(many, {}, 'OUT_OF_MEMORY', /30000 and 1 objects.*fewer objects/);

  const model = sparsePkl(data, quick);
  expectError(() => model.predict(fresh.pairs), 'INVALID_DATA', /left, right, pairs/);
  expectError(() => model.predict({ ...fresh, right: fresh.left }), 'WRONG_WIDTH', /right/);
  expectError(() => model.predict({ ...fresh, pairs: [[30, 0]] }), 'INVALID_VALUE', /below 30/);
});

test.each(['gaussian', 'precomputed'])(
  'a damaged %s model is refused, or still predicts',
  (kernel) => {
    const square = [[2, 1], [1, 2]]; // prettier-ignore
    const small = { left: square, right: square, pairs: [[0, 1], [1, 0]], labels: [1, 2] }; // prettier-ignore
    const saved = JSON.parse(saveModel(sparsePkl(small, { kernel, share: 1, maxRounds: 1 })));
    const altered = (object) =>
      Object.keys(object).flatMap((name) =>
        [undefined, null, -1, 2 ** 31 - 1, 'x', [], [0, 2], [[1]]].map((value) => ({
          ...object,
          [name]: value,
        })),
      );
    for (const form of [
      ...altered(saved),
      ...altered(saved.right).map((right) => ({ ...saved, right })),
    ]) {
      let predictions;
      try {
        predictions = loadModel(JSON.stringify(form)).predict(small);
      } catch (error) {
        expect(error).toBeInstanceOf(CentroidalError);
        expect(error.code).toMatch(/INVALID_MODEL|NEWER_MODEL|WRONG_WIDTH/);
        continue;
      }
      expect(predictions.filter(Number.isFinite)).toHaveLength(2);
    }
    const outside = { ...saved, left: { ...saved.left, members: [0, 2] } };
    expectError(() => loadModel(JSON.stringify(outside)), 'INVALID_MODEL', /members/);
    const asTable = { ...saved, type: 'table', model: saved, columns: [] };
    expectError(() => loadModel(JSON.stringify(asTable)), 'INVALID_MODEL', /cannot predict/);
  },
);
