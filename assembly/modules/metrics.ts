// The kernels that score clusterings.

export { countCells } from '../metrics/contingency';
export { findMerges, findWorstRatios, sumRoots } from '../metrics/separation';
export { foldColumns, foldRows, shiftRows, sumSilhouettes } from '../metrics/silhouette';
