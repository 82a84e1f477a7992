// The kernels of k-means on sparse rows, by distance or by cosine.

export { directoryBytes, surveyRows } from '../sparse/space';
export { arrangeSlots, countPostings, fillPostings, placeLists } from '../sparse/inverted';
export { REGISTER_SLOTS, scoreBytes } from '../sparse/scores';
export { measureSparsePairs, scanSparseRows, scanSparseRowsScratch } from '../sparse/nearest';
export { applySparseMoves, markStale } from '../sparse/sums';
export { adoptDrafts, draftCentres, draftCentresScratch, placeDrafts } from '../sparse/means';
export { measureSparseCosts } from '../sparse/costs';
export { acceptSparseWinner, scoreCandidates, trySparseCandidates } from '../sparse/potential';
export {
  assignSparseBlockVector,
  assignSparseBlockVectorScratch,
  assignSparseElkan,
  assignSparseElkanScratch,
  assignSparseYinyang,
  assignSparseYinyangScratch,
} from '../bounds/sparse';
export { countSparseBlocks, encodeSparseBlocks, packSparseBlocks } from '../bounds/sparse-blocks';
export {
  assignSparseHamerly,
  assignSparseHamerlyScratch,
  measureSparseHalves,
  measureSparseHalvesScratch,
} from '../bounds/sparse-hamerly';
