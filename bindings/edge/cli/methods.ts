// Every method that `--method` reaches. A new one needs an entry here, and nothing else.

import * as library from '../../index.js';
import { type Matrix, isCsr } from './matrix.js';
import { fitAsStream } from './stream.js';

/** What the command line needs of a result. Without `centroids` it shows the clusters' means. */
export interface Fit {
  labels: Int32Array;
  sizes: number[];
  centroids?: number[][] | library.CsrMatrix;
  inertia: number;
  iterations: number;
  converged: boolean;
  warnings: library.Warning[];
}

export interface ClusterMethod {
  /** Takes the data and the options, and checks both itself. */
  fit(data: never, options: never): Fit | Promise<Fit>;
  /** For the help: a few words, and its options beyond k, seed and threads. */
  summary: string;
  options: string;
  /** Whether it finds the number of clusters, so that -k may be left out. */
  findsK?: boolean;
  /** Whether only the direction of a row counts. */
  isCosine?: boolean;
  /** Whether text reaches it as counts of words, and not as tf-idf weights. */
  takesCounts?: boolean;
  /** Whether it has no model for --save. */
  cannotPredict?: boolean;
  /** Whether a table's text and gaps are data to it. */
  takesRecords?: boolean;
}

export const METHODS: Record<string, ClusterMethod> = {
  kmeans: {
    fit: library.kmeans,
    summary: 'exact k-means; the default',
    options: 'algorithm init restarts refine maxIterations tolerance groups shape',
  },
  sphericalKmeans: {
    fit: library.sphericalKmeans,
    summary: 'k-means by cosine; the default for text',
    options: 'algorithm init restarts maxIterations tolerance',
    isCosine: true,
  },
  approximateKmeans: {
    fit: library.approximateKmeans,
    summary: 'for large k; streams .npy and .fvecs of any size',
    options: 'effort exactLabels metric maxIterations',
  },
  miniBatchKmeans: {
    fit: library.miniBatchKmeans,
    summary: 'approximate k-means from random batches',
    options: 'init batchSize maxIterations tolerance',
  },
  streamingKmeans: {
    fit: fitAsStream,
    summary: 'one pass over the rows, in their order',
    options: 'restarts batchSize initSize',
  },
  divisiveClustering: {
    fit: library.divisiveClustering,
    summary: 'a tree of cuts',
    options: 'algorithm select bisection margin swapMargin',
  },
  piecemealPddp: {
    fit: library.piecemealPddp,
    summary: 'a tree of cuts on compressed rows',
    options: 'select sections sectionCentres centresPerRow approximation',
  },
  piecemealKmeans: {
    fit: library.piecemealKmeans,
    summary: 'k-means on compressed rows',
    options: 'sections sectionCentres centresPerRow maxIterations tolerance',
  },
  spectralClustering: {
    fit: library.spectralClustering,
    summary: 'clusters of any shape, from a graph',
    options: 'affinity laplacian neighbors approximate sigma exponential restarts',
  },
  quickMeans: {
    fit: library.quickMeans,
    summary: 'centres as a product of sparse factors',
    options: 'algorithm init sparsity factors center maxIterations',
  },
  kernelKmeans: {
    fit: library.kernelKmeans,
    summary: 'k-means through a kernel, for other shapes',
    options: 'algorithm kernel gamma degree restarts landmarks sampleSize',
  },
  competitiveLearning: {
    fit: library.competitiveLearning,
    summary: 'clusters of similar sizes, through a kernel',
    options: 'algorithm kernel gamma degree landmarks batchSize',
  },
  selfOrganizingMap: {
    fit: library.selfOrganizingMap,
    summary: 'prototypes on a grid that keeps neighbours near',
    options: 'grid schedule radius sigma learningRate maxIterations',
    findsK: true,
  },
  modifiedSom: {
    fit: library.modifiedSom,
    summary: 'many prototypes, in linked families; takes no -k',
    options: 'beta maxRounds mergeFactor children spread sigma maxIterations',
    findsK: true,
  },
  globalKmeans: {
    fit: library.globalKmeans,
    summary: 'k-means that tries every row as a centre',
    options: 'algorithm passes centresPerRound axes',
  },
  incrementalClustering: {
    fit: library.incrementalClustering,
    summary: 'near-best centres in L2, L1 or L-infinity',
    options: 'norm algorithm prune maxCandidates maxStarts',
  },
  fastEx: {
    fit: (data: Matrix, options: library.FastExOptions) =>
      library.fastEx(data, { family: isCsr(data) ? 'multinomial' : 'gaussian', ...options }),
    summary: 'a sampled mixture, for very many clusters',
    options: 'family proposal bits draws countPrior batchSize maxIterations tolerance',
    takesCounts: true,
  },
  rpkm: {
    fit: library.rpkm,
    summary: 'k-means on ever finer grids, for few columns',
    options: 'init levels levelTolerance',
  },
  bwkm: {
    fit: library.bwkm,
    summary: 'k-means on boxes, cut where clusters meet',
    options: 'initialBlocks sampleSize maxRounds maxDistances',
  },
  clustSplitter: {
    fit: library.clustSplitter,
    summary: 'near-best k-means, by splitting one cluster at a time',
    options: 'starts farthestStart minSplitSize maxIterations tolerance',
  },
  selectFeatures: {
    fit: library.selectFeatures,
    summary: 'k-means on the columns that matter most',
    options: 'count maxIncrease chunkColumns layout',
  },
  geek: {
    fit: library.geek,
    summary: 'many small clusters, also of mixed tables; no -k',
    options: 'kind categorical levels tables buckets binHashes rounds minSeedSize passes',
    findsK: true,
    takesRecords: true,
  },
  learningAugmented: {
    fit: library.learningAugmented,
    summary: 'centres from labels that are partly wrong',
    options: 'labels objective alpha',
    findsK: true,
  },
};
