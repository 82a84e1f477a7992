export {
  type LearningAugmentedOptions,
  type LearningAugmentedResult,
  learningAugmented,
} from './methods/learning-augmented/learning-augmented.js';
export type { FitOptions } from './core/data/fit-options.js';
export type { DenseData, FlatMatrix } from './core/data/input.js';
export type { CsrMatrix, SparseData } from './core/data/sparse-input.js';
export type { Batches } from './core/data/batches.js';
export { approximateKmeans } from './methods/approximate/approximate-kmeans.js';
export type { ApproximateKmeansOptions } from './methods/approximate/options.js';
export type { Neighbors } from './core/distance/neighbors.js';
export { type NeighborsOptions, nearestNeighbors } from './tools/neighbors/nearest-neighbors.js';
export { pairwiseDistances } from './core/distance/pairwise.js';
export { type DivisiveOptions, divisiveClustering } from './methods/divisive/divisive.js';
export type { DivisiveResult, TreeModel } from './methods/divisive/model.js';
export type { PiecemealKmeansResult, PiecemealResult } from './methods/divisive/piecemeal-fit.js';
export {
  type PiecemealKmeansOptions,
  type PiecemealOptions,
  piecemealKmeans,
  piecemealPddp,
} from './methods/divisive/piecemeal.js';
export type { TreeNode } from './methods/divisive/tree.js';
export type { CellIndex, CellQueryOptions } from './tools/neighbors/cell-index.js';
export { type CellSearchOptions, cellSearch } from './tools/neighbors/cell-search.js';
export type { QuickMeansModel } from './methods/quick-means/model.js';
export {
  type NystroemMap,
  type NystroemOptions,
  nystroem,
} from './methods/quick-means/nystroem.js';
export {
  type Factorization,
  type Palm4msaOptions,
  palm4msa,
} from './methods/quick-means/palm4msa.js';
export {
  type QuickMeansOptions,
  type QuickMeansResult,
  quickMeans,
} from './methods/quick-means/quick-means.js';
export type { SelectionModel } from './tools/select-features/model.js';
export {
  type FeatureSelection,
  type SelectFeaturesOptions,
  selectFeatures,
} from './tools/select-features/select-features.js';
export { type ClustSplitterOptions, clustSplitter } from './methods/incremental/clust-splitter.js';
export {
  type DecisionHashingOptions,
  randomDecisionHashing,
} from './learning/decision-hashing/decision-hashing.js';
export type { DecisionHashingModel } from './learning/decision-hashing/model.js';
export { type GeekResult, geek } from './methods/geek/geek.js';
export type { RecordModel, SetModel } from './methods/geek/model.js';
export type { GeekOptions } from './methods/geek/options.js';
export type { IncrementalResult, PathStep } from './methods/incremental/frame.js';
export {
  type GlobalKmeansOptions,
  globalKmeans,
} from './methods/incremental/global/global-kmeans.js';
export type { NormModel } from './methods/incremental/model.js';
export {
  type IncrementalOptions,
  incrementalClustering,
} from './methods/incremental/multistart/incremental-clustering.js';
export { type FastExResult, fastEx } from './methods/fastex/fast-ex.js';
export type { FastExModel } from './methods/fastex/model.js';
export type { FastExOptions } from './methods/fastex/options.js';
export {
  type CompetitiveOptions,
  competitiveLearning,
} from './methods/kernel-kmeans/competitive-learning.js';
export { type KernelKmeansOptions, kernelKmeans } from './methods/kernel-kmeans/kernel-kmeans.js';
export type {
  KernelModel,
  KernelPredictOptions,
  KernelResult,
} from './methods/kernel-kmeans/model.js';
export { type KmeansResult, kmeans } from './kmeans/kmeans.js';
export type { KmeansOptions } from './kmeans/options.js';
export type { SparseKmeansResult } from './kmeans/sparse/fit.js';
export { type SeedCentroidsOptions, seedCentroids } from './kmeans/seed-centroids.js';
export { loadModel } from './load.js';
export { adjustedRandIndex, normalizedMutualInformation } from './tools/scores/agreement.js';
export { type ChooseKOptions, type ChosenK, chooseK } from './tools/scores/choose-k.js';
export type { Labels } from './kmeans/labels.js';
export { calinskiHarabasz, daviesBouldin } from './tools/scores/separation.js';
export { type SilhouetteOptions, silhouette } from './tools/scores/silhouette.js';
export type { CentroidModel, SparseCentroidModel, Stats } from './core/model/centroid-model.js';
export { saveModel } from './core/model/save.js';
export {
  type DcMinimum,
  type MinimizeDcOptions,
  type MinimizeOptions,
  type Minimum,
  type NonsmoothFunction,
  minimizeDc,
  minimizeNonsmooth,
} from './core/optimize/minimize.js';
export { concordanceIndex } from './learning/sparse-pkl/concordance.js';
export type { LabelledPairs, PairData } from './learning/sparse-pkl/input.js';
export type { PairwiseModel } from './learning/sparse-pkl/model.js';
export type { SparsePklOptions } from './learning/sparse-pkl/options.js';
export { type SparsePklResult, sparsePkl } from './learning/sparse-pkl/sparse-pkl.js';
export { type BwkmOptions, type BwkmResult, bwkm } from './methods/rpkm-bwkm/bwkm.js';
export { type RpkmOptions, type RpkmResult, rpkm } from './methods/rpkm-bwkm/rpkm.js';
export { CentroidalError, type ErrorCode } from './core/runtime/errors.js';
export { type InitOptions, init } from './core/runtime/init.js';
export type { Progress, RunOptions } from './core/runtime/scope.js';
export type { SomClassifier, SomPredictOptions } from './methods/som/classifier-model.js';
export { type SomClassifierOptions, recursiveSomClassifier } from './methods/som/classifier.js';
export type { ModifiedSomModel, SomModel } from './methods/som/model.js';
export {
  type ModifiedSomOptions,
  type ModifiedSomResult,
  modifiedSom,
  recursiveSom,
} from './methods/som/modified-som.js';
export {
  type SomOptions,
  type SomResult,
  selfOrganizingMap,
} from './methods/som/self-organizing-map.js';
export type { SpectralModel } from './methods/spectral/model.js';
export type { SpectralOptions } from './methods/spectral/options.js';
export { type SpectralResult, spectralClustering } from './methods/spectral/spectral.js';
export type { SphericalKmeansOptions } from './methods/spherical/options.js';
export { sphericalKmeans } from './methods/spherical/spherical-kmeans.js';
export { type MiniBatchOptions, miniBatchKmeans } from './methods/streaming/mini-batch.js';
export {
  type PartialFitOptions,
  type StreamingModel,
  type StreamingOptions,
  streamingKmeans,
} from './methods/streaming/stream.js';
export type { TableModel } from './tools/tables/model.js';
export { type TermWeights, type TfidfOptions, tfidf } from './tools/text/tfidf.js';
export { type TopTermsOptions, topTerms } from './tools/text/top-terms.js';
export { type TermCounts, type VectorizeOptions, vectorize } from './tools/text/vectorize.js';
export type { Warning, WarningCode } from './core/model/warnings.js';
