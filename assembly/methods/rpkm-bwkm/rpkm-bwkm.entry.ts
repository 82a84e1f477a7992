// The kernels of RPKM and BWKM.

export { cutBlocks, listBlocks, openBlocks, routeToBoxes } from './blocks';
export {
  addCellsToParents,
  addRowsToCells,
  findGridKeys,
  listCellMeans,
  maskGridKeys,
} from './grid';
export { measureMisassignment, measureMisassignmentScratch } from './misassignment';
