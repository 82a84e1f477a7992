// The kernels of the seeders that work on trees.

export { CELL_HEADER, growTrees, plantTree } from './grid-tree';
export { approachLeaves, bestLeaf, listLeaves } from './leaves';
export { STEP_PLACES, TREES, acceptRow, drawByBound, lowerBounds, openSeed } from './multi-tree';
export { HASH_TABLES, visitBuckets } from './seed-index';
