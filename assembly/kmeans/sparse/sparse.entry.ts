// The kernels of k-means on sparse rows, by distance or by cosine.

export { directoryBytes, surveyRows } from '../../core/distance/sparse/space';
export {
  arrangeSlots,
  countPostings,
  fillPostings,
  placeLists,
} from '../../core/distance/sparse/inverted';
export { REGISTER_SLOTS, scoreBytes } from '../../core/distance/sparse/scores';
export {
  measureSparsePairs,
  scanSparseRows,
  scanSparseRowsScratch,
} from '../../core/distance/sparse/nearest';
export { applySparseMoves, markStale } from './sums';
export { adoptDrafts, draftCentres, draftCentresScratch, placeDrafts } from './means';
export { measureSparseCosts } from './costs';
export { acceptSparseWinner, scoreCandidates, trySparseCandidates } from './potential';
export {
  assignSparseBlockVector,
  assignSparseBlockVectorScratch,
  assignSparseElkan,
  assignSparseElkanScratch,
  assignSparseYinyang,
  assignSparseYinyangScratch,
} from '../strategies/sparse';
export {
  countSparseBlocks,
  encodeSparseBlocks,
  packSparseBlocks,
} from '../strategies/sparse-blocks';
export {
  assignSparseHamerly,
  assignSparseHamerlyScratch,
  measureSparseHalves,
  measureSparseHalvesScratch,
} from '../strategies/sparse-hamerly';
