// The entry centroidal/kmeans. Node has no bundler to drop the other methods, and starts sooner without them.

export type { FitOptions } from './core/data/fit-options.js';
export type { DenseData, FlatMatrix } from './core/data/input.js';
export type { CsrMatrix, SparseData } from './core/data/sparse-input.js';
export type { CentroidModel, SparseCentroidModel, Stats } from './core/model/centroid-model.js';
export { CentroidalError, type ErrorCode } from './core/runtime/errors.js';
export type { Progress, RunOptions } from './core/runtime/scope.js';
export { type KmeansResult, kmeans } from './kmeans/kmeans.js';
export type { KmeansOptions } from './kmeans/options.js';
export type { SparseKmeansResult } from './kmeans/sparse/fit.js';
export type { Warning, WarningCode } from './core/model/warnings.js';
