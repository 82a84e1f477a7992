// The kernels that take k-means out of a local minimum.

export { drawByLabel, sumByLabel, sumUtilities } from './by-label';
export { moveRows } from './hartigan';
export { assignHalves, findPartners } from './split-merge';
