// The kernels of palm4MSA, and of rows through a chain of sparse factors.

export { LINE_LANES } from '../factor/tile';
export {
  iteratePower,
  multiplyPanels,
  multiplyPanelsScratch,
  stirVector,
  tracePanels,
} from '../factor/panels';
export { measureGaps, measureGapsScratch, stepPanels, stepPanelsScratch } from '../factor/gradient';
export { gatherMarked, markLines, transposeFactor } from '../factor/projection';
export {
  CHAIN_ROWS,
  assignByChain,
  assignByChainScratch,
  multiplyByChain,
  multiplyByChainScratch,
} from '../factor/chain';
