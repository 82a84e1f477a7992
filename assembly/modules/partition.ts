// The kernels of RPKM and BWKM.

export { cutBlocks, listBlocks, openBlocks, routeToBoxes } from '../partition/blocks';
export {
  addCellsToParents,
  addRowsToCells,
  findGridKeys,
  listCellMeans,
  maskGridKeys,
} from '../partition/grid';
export { measureMisassignment, measureMisassignmentScratch } from '../partition/misassignment';
