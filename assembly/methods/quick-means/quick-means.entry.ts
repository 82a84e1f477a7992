// The kernels of palm4MSA, and of rows through a chain of sparse factors.

export { LINE_LANES } from './tile';
export {
  iteratePower,
  multiplyPanels,
  multiplyPanelsScratch,
  stirVector,
  tracePanels,
} from './panels';
export { measureGaps, measureGapsScratch, stepPanels, stepPanelsScratch } from './gradient';
export { gatherMarked, markLines, transposeFactor } from './projection';
export {
  CHAIN_ROWS,
  assignByChain,
  assignByChainScratch,
  multiplyByChain,
  multiplyByChainScratch,
} from './chain';
