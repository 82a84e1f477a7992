// A call of every exported method, on generated data of a size that takes some tenths of a second.

import * as lib from '../../bindings/index.ts';
import { readSvmlight } from '../../bindings/edge/io/index.ts';
import { blobs, smoothImages, uniformSource } from '../../test/support/generate.js';
import { mixedRecords, noisySets, setsAsCsr } from '../../test/support/geek.js';
import { CHAINED, sparseProjection } from '../../test/support/nonsmooth.js';
import { randomPairs } from '../../test/support/pairs.js';
import { zipfDocuments } from '../../test/support/sparse.js';
import { toSvmlight, zipfTexts } from './texts.js';

const ONE_THREAD = { threads: 1 };

const points = (rows, cols, clusters = 20) => blobs({ rows, cols, clusters });
const documents = (rows) => lib.tfidf(counts(rows));
const labelsOf = (data, k) => lib.kmeans(data, { k, maxIterations: 3 }).labels;

function counts(rows) {
  const matrix = zipfDocuments({ rows, cols: 30_000, terms: 100, topics: 20 });
  return { ...matrix, data: matrix.data.map(Math.ceil) };
}

function draws(Type, length, limit, seed = 1) {
  const uniform = uniformSource(seed);
  return Type.from({ length }, () => limit * uniform());
}

/** `method(...parameters, options)`, to be called again and again. */
function bound(method, ...parameters) {
  const options = { ...parameters.pop(), ...ONE_THREAD };
  return () => method(...parameters, options);
}

function labelled(method, data, k) {
  return bound(method, data, labelsOf(data, k), {});
}

function supervised(method, data, k, options) {
  return bound(method, data, { labels: labelsOf(data, k), ...options });
}

function fromModel(data, use) {
  return use({ model: lib.kmeans(data, { k: 64, maxIterations: 5 }), ...ONE_THREAD });
}

/** Objectives are called through this, so that their time can be told from the library's. */
export const caller = { evaluate: (objective, x, subgradient) => objective(x, subgradient) };
const own = (objective) => (x, subgradient) => caller.evaluate(objective, x, subgradient);

const agreement = (method) =>
  bound(method, draws(Int32Array, 4e6, 100), draws(Int32Array, 4e6, 100, 2), {});

/** Each makes its data and returns the call. A name starts with that of the export. */
export const CALLS = {
  kmeans: () => bound(lib.kmeans, points(100_000, 32), { k: 50, maxIterations: 30 }),
  'kmeans, weights': () =>
    bound(lib.kmeans, points(500_000, 3), {
      k: 16,
      maxIterations: 20,
      weights: draws(Float64Array, 500_000, 1),
    }),
  'kmeans, refine': () => bound(lib.kmeans, points(10_000, 16), { k: 30, refine: true }),
  'kmeans, breathing': () => bound(lib.kmeans, points(10_000, 8), { k: 30, refine: 'breathing' }),
  'kmeans, split-merge': () =>
    bound(lib.kmeans, points(20_000, 16), { k: 30, refine: 'split-merge' }),
  'kmeans, sparse': () => bound(lib.kmeans, documents(10_000), { k: 20, maxIterations: 10 }),
  seedCentroids: () => bound(lib.seedCentroids, points(100_000, 32), { k: 100 }),
  'seedCentroids, rejection': () =>
    bound(lib.seedCentroids, points(50_000, 32), { k: 1000, init: 'rejection' }),
  sphericalKmeans: () =>
    bound(lib.sphericalKmeans, points(50_000, 64), { k: 50, maxIterations: 20 }),
  'sphericalKmeans, sparse': () => bound(lib.sphericalKmeans, documents(10_000), { k: 20 }),
  miniBatchKmeans: () => bound(lib.miniBatchKmeans, points(200_000, 32), { k: 100 }),
  streamingKmeans: () => {
    const batch = points(2000, 32);
    return () => {
      const model = lib.streamingKmeans({ k: 100 });
      for (let i = 0; i < 100; i++) model.partialFit(batch, ONE_THREAD);
      return model.centroids;
    };
  },
  rpkm: () => bound(lib.rpkm, points(1e6, 3), { k: 16 }),
  bwkm: () => bound(lib.bwkm, points(100_000, 4), { k: 10 }),
  selectFeatures: () => bound(lib.selectFeatures, points(20_000, 200), { k: 10, count: 40 }),
  learningAugmented: () => supervised(lib.learningAugmented, points(60_000, 32), 20),
  globalKmeans: () => bound(lib.globalKmeans, points(3000, 8), { k: 10 }),
  incrementalClustering: () => bound(lib.incrementalClustering, points(2000, 8), { k: 6 }),
  clustSplitter: () => bound(lib.clustSplitter, points(10_000, 16), { k: 10 }),
  divisiveClustering: () => bound(lib.divisiveClustering, points(50_000, 32), { k: 50 }),
  'divisiveClustering, pddp': () =>
    bound(lib.divisiveClustering, documents(5000), { k: 20, algorithm: 'pddp' }),
  piecemealPddp: () => bound(lib.piecemealPddp, points(20_000, 32), { k: 20 }),
  piecemealKmeans: () => bound(lib.piecemealKmeans, points(20_000, 32), { k: 20 }),
  approximateKmeans: () => bound(lib.approximateKmeans, points(50_000, 32), { k: 500 }),
  kernelKmeans: () => bound(lib.kernelKmeans, points(4000, 16), { k: 20 }),
  competitiveLearning: () => bound(lib.competitiveLearning, points(4000, 16), { k: 20 }),
  spectralClustering: () => bound(lib.spectralClustering, points(8000, 8, 10), { k: 10 }),
  quickMeans: () => bound(lib.quickMeans, points(10_000, 32), { k: 32, maxIterations: 3 }),
  palm4msa: () => bound(lib.palm4msa, points(64, 64), {}),
  cellSearch: () => {
    const [data, queries] = [points(100_000, 32), points(2000, 32)];
    const search = { k: 10, probes: 2, ...ONE_THREAD };
    return fromModel(
      data,
      (options) => () => lib.cellSearch(data, options).search(queries, search),
    );
  },
  nystroem: () => {
    const data = points(50_000, 32);
    return fromModel(
      data,
      (options) => () => lib.nystroem(data, options).transform(data, ONE_THREAD),
    );
  },
  selfOrganizingMap: () =>
    bound(lib.selfOrganizingMap, points(10_000, 16), { grid: [10, 10], maxIterations: 20 }),
  modifiedSom: () => bound(lib.modifiedSom, points(10_000, 8), {}),
  recursiveSom: () => bound(lib.recursiveSom, [points(5000, 8), points(5000, 8, 30)], {}),
  recursiveSomClassifier: () =>
    supervised(lib.recursiveSomClassifier, smoothImages(600, [16, 16]), 5, { shape: [16, 16] }),
  fastEx: () => bound(lib.fastEx, counts(3000), { k: 100, maxIterations: 5 }),
  geek: () => bound(lib.geek, points(100_000, 32), {}),
  'geek, records': () => bound(lib.geek, mixedRecords({ clusters: 20, each: 4000 }), {}),
  'geek, sets': () => bound(lib.geek, setsAsCsr(noisySets({ clusters: 20, each: 250 })), {}),
  randomDecisionHashing: () => supervised(lib.randomDecisionHashing, points(150_000, 32), 10),
  sparsePkl: () => {
    const pairs = randomPairs(1500, [60, 200]);
    const labels = draws(Float64Array, pairs.length, 1);
    const data = { left: points(60, 16), right: points(200, 16), pairs, labels };
    return bound(lib.sparsePkl, data, { share: 0.5 });
  },
  minimizeNonsmooth: () =>
    bound(lib.minimizeNonsmooth, own(CHAINED.LQ.objective), new Array(5000).fill(-0.5), {}),
  minimizeDc: () => {
    const target = Array.from(draws(Float64Array, 1000, 1));
    return bound(lib.minimizeDc, ...sparseProjection(target, 100, 1).map(own), target, {});
  },
  nearestNeighbors: () => bound(lib.nearestNeighbors, points(10_000, 32), { k: 10 }),
  pairwiseDistances: () => bound(lib.pairwiseDistances, points(2500, 64), points(2500, 64), {}),
  chooseK: () => bound(lib.chooseK, points(10_000, 16), { min: 2, max: 12 }),
  silhouette: () => labelled(lib.silhouette, points(10_000, 32), 20),
  calinskiHarabasz: () => labelled(lib.calinskiHarabasz, points(500_000, 16), 20),
  daviesBouldin: () => labelled(lib.daviesBouldin, points(500_000, 16), 20),
  adjustedRandIndex: () => agreement(lib.adjustedRandIndex),
  normalizedMutualInformation: () => agreement(lib.normalizedMutualInformation),
  concordanceIndex: () =>
    bound(lib.concordanceIndex, draws(Float64Array, 5e5, 1), draws(Float64Array, 5e5, 1, 2), {}),
  tfidf: () => bound(lib.tfidf, counts(50_000), {}),
  topTerms: () => {
    const { centroids } = lib.sphericalKmeans(documents(10_000), { k: 200, maxIterations: 2 });
    const vocabulary = Array.from({ length: centroids.cols }, (_, j) => j.toString(36));
    return () => lib.topTerms(centroids, vocabulary);
  },
  vectorize: () => bound(lib.vectorize, zipfTexts(8000), {}),
  readSvmlight: () => {
    const file = toSvmlight(documents(20_000));
    return () => readSvmlight(file);
  },
};
