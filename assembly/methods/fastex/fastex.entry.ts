// The kernels of FastEx.

export {
  COUNT_CACHE_BYTES,
  COUNT_WORK_BYTES,
  TABLED_COUNTS,
  signWords,
  sketchCountRows,
  sketchCountRowsScratch,
  tabulateLevels,
} from './count-sketch';
export { countValue, countValues, listCounts, shiftCounts } from './counts';
export {
  gaussianParameters,
  sketchGaussianRows,
  sketchGaussianRowsScratch,
} from './gaussian-sketch';
export {
  GAUSSIAN_HEADER,
  emptyGaussian,
  finishGaussian,
  scoreColumns,
  shiftGaussian,
} from './gaussians';
export {
  chooseForBlock,
  visitScratch as chooseForBlockScratch,
  likeliestClusters,
  visitScratch as likeliestClustersScratch,
  moveBlock,
  visitScratch as moveBlockScratch,
  sampleRows,
  visitScratch as sampleRowsScratch,
  seatRows,
  visitScratch as seatRowsScratch,
  sketchClusters,
  visitScratch as sketchClustersScratch,
} from './sampler';
export { MOST_CODE_BITS, SKETCH_BYTES, scoreSketches } from './sketch';
export { SCORE_GROUP, drawWeighted, weighScores } from './softmax';
export { WORD_BYTES, placeWords, tallyWords } from './word-table';
