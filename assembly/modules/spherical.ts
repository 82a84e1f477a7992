// The kernels of spherical k-means that Euclidean k-means does not need.

export { normalizeRows } from '../spherical/normalize';
export { measureTurns } from '../spherical/bounds';
export {
  assignDenseCosines,
  assignDenseCosinesScratch,
  assignSparseCosines,
  assignSparseCosinesScratch,
  halveDenseAngles,
  halveDenseAnglesScratch,
  halveSparseAngles,
  halveSparseAnglesScratch,
} from '../spherical/spaces';
export { filterRows, filterRowsScratch } from '../spherical/es-filter';
export { profileColumns, sweepRows, sweepRowsScratch } from '../spherical/es-model';
export { countPeaks, splitCentres, splitCentresScratch } from '../spherical/regions';
