// What every kernel method owes its caller, beyond the conformance suite.

import { describe, expect, test } from 'vitest';
import {
  adjustedRandIndex,
  competitiveLearning,
  kernelKmeans,
  loadModel,
  saveModel,
} from '../../../bindings/index.ts';
import { blobs, randomRows } from '../../support/generate.js';
import { GAUSSIAN, kernelMatrix, savedFormOf } from '../../support/kernel.js';
import { expectClose, expectError } from '../../support/run.js';

describe.each([
  ['exact', kernelKmeans],
  ['cats', kernelKmeans],
  ['nystroem', kernelKmeans],
  ['kcl', competitiveLearning],
  ['akcl', competitiveLearning],
  ['pakcl', competitiveLearning],
])('%s', (algorithm, method) => {
  test('reports its phases, and predicts for no rows', () => {
    const phases = [];
    const onProgress = ({ phase }) => phases.push(phase);
    const model = method(randomRows(70, 3), { k: 3, algorithm, maxIterations: 8, onProgress });
    expect(phases.slice(-2)).toEqual(['iterating', 'done']);
    expect(model.predict([])).toHaveLength(0);
  });

  test('takes a precomputed kernel', () => {
    const [data, fresh] = [randomRows(70, 3), randomRows(9, 3, 2)];
    const options = { k: 3, algorithm, landmarks: 20, maxIterations: 10 };
    const plain = method(data, { ...options, ...GAUSSIAN });
    const model = method(kernelMatrix(GAUSSIAN, data), { ...options, kernel: 'precomputed' });
    expect(model.labels).toEqual(plain.labels);
    const values = kernelMatrix(GAUSSIAN, fresh, data);
    const { predict } = loadModel(saveModel(model));
    expect(predict(values, { diagonal: fresh.map(() => 1) })).toEqual(plain.predict(fresh));
    if (method === kernelKmeans) expect(predict(values)).toEqual(plain.predict(fresh));
    else expectError(() => predict(values), 'INVALID_OPTION', /diagonal/);
  });

  test('finds the same in float32, which wide rows get', () => {
    const data = blobs({ rows: 203, cols: 128, clusters: 3 });
    const [narrow, wide] = [undefined, 'float64'].map((precision) =>
      method(data, { k: 3, algorithm, landmarks: 31, precision }),
    );
    expect([narrow, wide].map((m) => savedFormOf(m).precision)).toEqual(['float32', 'float64']);
    expect(adjustedRandIndex(narrow.labels, wide.labels)).toBe(1);
    expectClose([narrow.inertia], [wide.inertia], 1e-4);
  });

  test('takes one row, equal rows and a kernel of zeros', () => {
    expect(method([[1, 2]], { k: 1, algorithm })).toMatchObject({ sizes: [1], inertia: 0 });
    expect(method([7, 7, 7], { k: 2, algorithm }).inertia).toBe(0);
    expect(method([0, 0, 0], { k: 2, algorithm, kernel: 'linear' }).inertia).toBe(0);
  });

  test('refuses a bad kernel', () => {
    const fit = (data, options) => () => method(data, { k: 2, algorithm, ...options });
    const kernel = 'precomputed';
    expectError(fit([1, 2], { kernel }), 'INVALID_DATA', /2 x 1/);
    expectError(fit(randomRows(4, 4), { kernel }), 'INVALID_DATA', /row 0 differs/);
    const huge = { kernel: 'polynomial', gamma: 1, degree: 64 };
    expectError(fit([1e9, 2e9], huge), 'OUT_OF_RANGE', /overflows/);
  });
});

test('what cannot fit is refused, with the form that scales', () => {
  const data = blobs({ rows: 40_000, cols: 2 });
  const refuses = (method, options, advice) =>
    expectError(() => method(data, { k: 2, ...options }), 'OUT_OF_MEMORY', advice);
  refuses(kernelKmeans, { algorithm: 'exact' }, /11.9 GiB.*'nystroem' or 'cats'/);
  refuses(kernelKmeans, { algorithm: 'cats', sampleSize: 30_000 }, /sampleSize/);
  refuses(competitiveLearning, { algorithm: 'kcl' }, /'pakcl'/);
  refuses(competitiveLearning, { landmarks: 30_000 }, /fewer landmarks.*'cats'/);
});

test('starting rows must exist, and landmarks stop at all rows', () => {
  expectError(() => kernelKmeans([1, 2], { k: 2, init: [0, 2] }), 'INVALID_OPTION', /init/);
  const options = { k: 2, algorithm: 'akcl', landmarks: 3 };
  expect(competitiveLearning([1, 2], options).stats.landmarks).toBe(2);
});

test('a damaged model is refused', () => {
  const saved = savedFormOf(kernelKmeans(randomRows(6, 2), { k: 2 }));
  for (const damage of [
    { owners: saved.owners.map(() => 2) },
    { coefficients: [1] },
    { supportRows: [[1, 2]] },
    { origin: [] },
    { gamma: -1 },
    { type: 'competitive-learning' },
  ]) {
    expectError(
      () => loadModel(JSON.stringify({ ...saved, ...damage })),
      'INVALID_MODEL',
      /damaged/,
    );
  }
});
