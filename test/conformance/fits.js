// Every exported fit, and how the conformance suite calls it.

import * as centroidal from '../../bindings/index.ts';
import { approximateWithin } from '../../bindings/methods/approximate/approximate-kmeans.ts';
import { squaredDistance } from '../reference/distance.js';

/** Exports that fit no model to rows. Their own tests cover them. */
export const NOT_FITS = [
  ...['CentroidalError', 'init', 'saveModel', 'loadModel', 'nearestNeighbors', 'pairwiseDistances'],
  ...['silhouette', 'daviesBouldin', 'calinskiHarabasz'],
  ...['adjustedRandIndex', 'normalizedMutualInformation'],
  ...['vectorize', 'tfidf', 'topTerms', 'concordanceIndex', 'minimizeNonsmooth', 'minimizeDc'],
];

const cycle = (rows, k) => Array.from({ length: rows }, (_, i) => i % k);

/**
 * `options(k, rows)` gives the options for k clusters of so many rows. Of the traits,
 * - `sparse` and `weights`: it takes them; otherwise it must refuse them;
 * - `clusters`: the result has labels and sizes; `findsK`: not necessarily k of them;
 * - `predictsLabels`: `predict` gives the fitted rows their labels;
 * - `cost(row, centre)`: what a row adds to the inertia, if that comes from `centroids`;
 * - `residue`: the inertia left on repeated rows, by centres that only approach them, or null
 *   if the inertia is no sum of distances;
 * - `seeded`: it takes a seed; `takesNoRows`: empty data is no error;
 * - `streams`: it reads the caller's rows as it goes, and so notices a change;
 * - `manyRows`: enough for threads to start, and still quick;
 * - `query`: what a saved model must repeat, or null if nothing is saved;
 * - `refuses`: the error code for each kind of degenerate data that it cannot take.
 */
function fit(name, options = {}, traits = {}) {
  return {
    name,
    title: `${name} ${typeof options === 'function' ? '' : Object.values(options)}`.trim(),
    method: centroidal[name],
    options: typeof options === 'function' ? options : (k) => ({ k, ...options }),
    clusters: true,
    predictsLabels: true,
    query: (model, data) => model.predict(data),
    refuses: {},
    cost: squaredDistance,
    residue: 0,
    seeded: true,
    manyRows: 3000,
    ...traits,
  };
}

const eachOf = (name, option, values, traits, options) =>
  values.map((value) => fit(name, { [option]: value, ...options }, traits));

/** A stream as one call: a single batch. */
function streamAtOnce() {
  const start = ({ k, seed, ...options }) => [centroidal.streamingKmeans({ k, seed }), options];
  const method = (data, all) => {
    const [model, options] = start(all);
    model.partialFit(data, options);
    return model;
  };
  method.async = async (data, all) => {
    const [model, options] = start(all);
    await model.partialFit.async(data, options);
    return model;
  };
  return method;
}

/** What is built on a model's centres. */
const withModel = (k, rows, cols) => ({
  model: centroidal.kmeans(
    cycle(k, k).map((i) => cycle(cols, 3).map((j) => i + j)),
    { k },
  ),
});

function cosineCost(row, centre) {
  const unit = (values) => values.map((x) => x / Math.hypot(...values));
  return squaredDistance(unit(row), unit(centre)) / 2;
}

/** A method whose rows are one part of its input. */
function onRows(name, inputOf) {
  const method = (data, options) => centroidal[name](inputOf(data), options);
  method.async = (data, options) => centroidal[name].async(inputOf(data), options);
  return method;
}

/** The rows, each paired with two other objects. */
function pairsOf(left) {
  const rows = left.rows ?? left.shape?.[0] ?? left.length;
  const pairs = Array.from({ length: 2 * Math.max(rows, 1) }, (_, i) => [i >> 1, i % 2]);
  return { left, right: [[0], [1]], pairs };
}

const sumOfGaps = (row, centre) => row.reduce((sum, x, j) => sum + Math.abs(x - centre[j]), 0);
const largestGap = (row, centre) => Math.max(...row.map((x, j) => Math.abs(x - centre[j])));

const weights = true;
const sparse = true;
const NO_MODEL = { clusters: false, query: null };

export const FITS = [
  fit('kmeans', {}, { weights, sparse }),
  fit('kmeans', { refine: true, init: 'rejection' }, { weights }),
  fit('kmeans', { refine: 'breathing', init: 'rdbi', algorithm: 'kd-tree' }, { weights }),
  fit('kmeans', { refine: 'split-merge', init: 'kd-density' }, { weights }),
  fit('seedCentroids', {}, { weights, sparse, ...NO_MODEL }),
  fit(
    'sphericalKmeans',
    {},
    { weights, sparse, cost: cosineCost, refuses: { zeros: 'INVALID_DATA' } },
  ),
  fit('approximateKmeans', {}, { weights }),
  fit(
    'approximateKmeans',
    { metric: 'cosine' },
    { weights, cost: cosineCost, refuses: { zeros: 'INVALID_DATA' } },
  ),
  // Small data is fitted exactly, unless it is made to pass through a window.
  ...[
    ['euclidean', {}],
    ['cosine', { cost: cosineCost, refuses: { zeros: 'INVALID_DATA' } }],
  ].map(([metric, traits]) =>
    fit(
      'approximateKmeans',
      { metric },
      {
        title: `approximateKmeans ${metric}, streamed`,
        method: approximateWithin({ heldBytes: 0, windowBytes: 4096, prefixBytes: 0 }),
        weights,
        streams: true,
        ...traits,
      },
    ),
  ),
  fit('miniBatchKmeans', {}, { weights, sparse }),
  fit(
    'streamingKmeans',
    {},
    { method: streamAtOnce(), takesNoRows: true, weights, sparse, clusters: false },
  ),
  fit('rpkm', {}, { weights, manyRows: 20_000 }),
  fit('bwkm', {}, { weights, manyRows: 20_000 }),
  fit('selectFeatures', { count: 1 }, { weights }),
  fit('learningAugmented', (k, rows) => ({ labels: cycle(rows, k) }), {
    findsK: true,
    manyRows: 20_000,
  }),
  fit(
    'learningAugmented',
    (k, rows) => ({ labels: cycle(rows, k), objective: 'k-medians', rounds: 2 }),
    {
      title: 'learningAugmented k-medians',
      findsK: true,
      cost: (row, centre) => Math.sqrt(squaredDistance(row, centre)),
    },
  ),
  ...eachOf('divisiveClustering', 'algorithm', ['fcdc', 'pddp', 'bisecting'], { sparse }),
  fit('piecemealPddp', {}, { sparse }),
  fit('piecemealKmeans', {}, { sparse }),
  fit('quickMeans', { maxIterations: 2 }, { weights, residue: 1e-30 }),
  fit('palm4msa', () => ({ maxSweeps: 2 }), { ...NO_MODEL, seeded: false, findsK: true }),
  fit('cellSearch', withModel, {
    clusters: false,
    findsK: true,
    seeded: false,
    query: (model, data) => model.search(data),
  }),
  fit('nystroem', withModel, {
    clusters: false,
    findsK: true,
    seeded: false,
    query: (model, data) => model.transform(data),
  }),
  ...eachOf('spectralClustering', 'affinity', ['nearest-neighbors', 'gaussian']),
  ...eachOf('kernelKmeans', 'algorithm', ['exact', 'cats', 'nystroem']),
  ...eachOf('competitiveLearning', 'algorithm', ['kcl', 'akcl'], {}, { maxIterations: 8 }),
  fit('competitiveLearning', { algorithm: 'pakcl', maxIterations: 8 }, { residue: 1e-6 }),
  ...eachOf('globalKmeans', 'algorithm', ['mfgkm', 'fgkm', 'mgkm'], { weights, manyRows: 800 }),
  fit('clustSplitter', {}, { weights }),
  ...[
    ['l2', 'kmeans', squaredDistance],
    ['l1', 'kmeans', sumOfGaps],
    ['linf', 'smoothing', largestGap],
    ['l1', 'discrete-gradient', sumOfGaps],
  ].map(([norm, algorithm, cost]) =>
    fit(
      'incrementalClustering',
      { norm, algorithm, maxCandidates: 3, maxStarts: 1, maxIterations: 10 },
      { weights, cost, manyRows: 800 },
    ),
  ),
  fit('selfOrganizingMap', { maxIterations: 20 }, { residue: 1e-20 }),
  fit('modifiedSom', () => ({ maxIterations: 2, beta: 0.3 }), { findsK: true }),
  fit('recursiveSom', () => ({ maxIterations: 2, beta: 0.3 }), {
    method: onRows('recursiveSom', (data) => [data]),
    findsK: true,
  }),
  fit(
    'recursiveSomClassifier',
    (k, rows, cols) => ({
      labels: cycle(rows, k),
      shape: [1, cols],
      screenBeta: 0.1,
      screenRounds: 2,
      maxRounds: 2,
      maxIterations: 1,
    }),
    { clusters: false, manyRows: 300 },
  ),
  fit('sparsePkl', () => ({ share: 1, maxRounds: 1, maxIterations: 5 }), {
    method: onRows('sparsePkl', (data) => {
      const input = pairsOf(data);
      return { ...input, labels: cycle(input.pairs.length, 3) };
    }),
    clusters: false,
    manyRows: 600,
    query: (model, data) => model.predict(pairsOf(data)),
  }),
  ...[
    { family: 'gaussian', proposal: 'exact' },
    { family: 'diagonal-gaussian', batchSize: 100 },
  ].map((options) =>
    fit(
      'fastEx',
      { ...options, maxIterations: 2 },
      { predictsLabels: false, cost: null, residue: null, manyRows: 1000 },
    ),
  ),
  fit('geek', () => ({ minSeedSize: 1 }), { findsK: true, sparse }),
  fit('randomDecisionHashing', (k, rows) => ({ labels: cycle(rows, k) }), {
    sparse,
    clusters: false,
  }),
  fit('chooseK', (k) => ({ min: Math.max(k - 1, 2), max: Math.max(k, 2) }), {
    ...NO_MODEL,
    refuses: { 'one row': 'TOO_FEW_ROWS', 'equal rows': 'INVALID_DATA', zeros: 'INVALID_DATA' },
  }),
];
