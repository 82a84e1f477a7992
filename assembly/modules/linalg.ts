// The kernels of the shared numerics.

export { exponentiateValues } from '../linalg/exp';
export { TRANSPOSE_TILE, combineValues, transposeTiles } from '../linalg/vectors';
export { PACKED_DEPTH, multiplyBlocks, multiplyBlocksScratch, sumSlices } from '../linalg/product';
export { multiplyVector, multiplyVectorScratch } from '../linalg/matrix-vector';
export { factorLower, solveFactored } from '../linalg/cholesky';
export {
  ROTATION_BYTES,
  diagonalize,
  divideLower,
  largestInLower,
  reduceRows,
} from '../linalg/tridiagonal';
export { reflectPanels, rotatePanels, unpackEigenvectors } from '../linalg/eigenvectors';
export {
  multiplySparseRows,
  multiplySparseRowsScratch,
  scatterSparseRows,
} from '../linalg/sparse-product';
