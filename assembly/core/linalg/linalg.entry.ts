// The kernels of the shared numerics.

export { exponentiateValues } from './exp';
export { TRANSPOSE_TILE, combineValues, transposeTiles } from './vectors';
export { PACKED_DEPTH, multiplyBlocks, multiplyBlocksScratch, sumSlices } from './product';
export { multiplyVector, multiplyVectorScratch } from './matrix-vector';
export { factorLower, solveFactored } from './cholesky';
export {
  ROTATION_BYTES,
  diagonalize,
  divideLower,
  largestInLower,
  reduceRows,
} from './tridiagonal';
export { reflectPanels, rotatePanels, unpackEigenvectors } from './eigenvectors';
export { multiplySparseRows, multiplySparseRowsScratch, scatterSparseRows } from './sparse-product';
