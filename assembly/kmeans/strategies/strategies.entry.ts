// The kernels of the algorithms that run only when they are named.

export { arrangeCentres } from './block-vector';
export { encodeBlocks, encodeBlocksScratch } from './blocks';
export {
  assignBlockVector,
  assignBlockVectorScratch,
  assignElkan,
  assignElkanScratch,
  assignYinyang,
  assignYinyangScratch,
} from './dense';
export { findYinyangDrift } from './yinyang';
export {
  assignHamerly,
  assignHamerlyScratch,
  findHalfGaps,
  findHalfGapsScratch,
  findOtherDrift,
} from './hamerly';
export { measureHalfDistances, measureHalfDistancesScratch } from './half-distances';
export {
  LEVEL_STEP,
  transformRows,
  transformRowsScratch,
} from '../../core/cosine-transform/spectra';
export { LEVEL_BLOCK, assignStepwise, assignStepwiseScratch } from './stepwise';
export { assignMarigold, assignMarigoldScratch, assignTriangle } from './triangle';
