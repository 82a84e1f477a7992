// The kernels of the seeders that work on trees.

export { CELL_HEADER, growTrees, plantTree } from '../seeding/grid-tree';
export { approachLeaves, bestLeaf, listLeaves } from '../seeding/leaves';
export {
  STEP_PLACES,
  TREES,
  acceptRow,
  drawByBound,
  lowerBounds,
  openSeed,
} from '../seeding/multi-tree';
export { HASH_TABLES, visitBuckets } from '../seeding/seed-index';
