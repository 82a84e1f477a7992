// The kernels that take k-means out of a local minimum.

export { drawByLabel, sumByLabel, sumUtilities } from '../refine/by-label';
export { moveRows } from '../refine/hartigan';
export { assignHalves, findPartners } from '../refine/split-merge';
