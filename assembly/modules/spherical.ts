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
