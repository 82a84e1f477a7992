// The kernels that score clusterings.

export { countCells } from './contingency';
export { findMerges, findWorstRatios, sumRoots } from './separation';
export { foldColumns, foldRows, shiftRows, sumSilhouettes } from './silhouette';
export { areWhole, encodeWholeRows, listUsedPairs } from './whole';
