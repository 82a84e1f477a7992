// The kernels of spherical k-means that Euclidean k-means does not need.

export { measureTurns } from './bounds';
export {
  assignDenseCosines,
  assignDenseCosinesScratch,
  assignSparseCosines,
  assignSparseCosinesScratch,
  halveDenseAngles,
  halveDenseAnglesScratch,
  halveSparseAngles,
  halveSparseAnglesScratch,
} from './spaces';
export { filterRows, filterRowsScratch } from './es-filter';
export { profileColumns, sweepRows, sweepRowsScratch } from './es-model';
export { countPeaks, splitCentres, splitCentresScratch } from './regions';
