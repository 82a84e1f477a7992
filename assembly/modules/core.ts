// The kernels of dense k-means and of the distance functions.

export { fillInt32 } from '../common/arrays';

export { PAGE_BYTES, touchPages, copyRow, narrowValues, widenBytes } from '../dense/matrix';
export { measureCosts } from '../dense/exact';
export { measurePairs, measurePairsScratch, packOthers } from '../dense/pairwise';
export { projectOnSpread } from '../dense/spread';
export { SUMMARY_HEADER, summarizeRows } from '../dense/summary';

export { PANEL_HEADER, PANEL_WIDTH, RECORD_HEADER } from '../screen/screen';
export { BATCH_ROWS } from '../screen/batch';
export {
  INTEGER_NORM,
  encodeRows,
  encodeRowsScratch,
  packPanels,
  packPanelsScratch,
} from '../screen/encode';
export { assignRows, assignRowsScratch } from '../screen/nearest';
export { findNeighbors, findNeighborsScratch } from '../screen/neighbors';

export { sumBytes } from '../kmeans/compensated';
export { countEmpty, countLabels, fillEmpty, listMoves } from '../kmeans/membership';
export {
  applyMoves,
  jumpCentres,
  moveCentres,
  moveCentresScratch,
  sumValues,
} from '../kmeans/means';
export {
  MOST_TRIALS,
  acceptWinner,
  bestCandidate,
  drawIndex,
  drawRow,
  tryCandidates,
  tryCandidatesScratch,
} from '../kmeans/potential';

export { arrangeCentres } from '../bounds/block-vector';
export { encodeBlocks, encodeBlocksScratch } from '../bounds/blocks';
export {
  assignBlockVector,
  assignBlockVectorScratch,
  assignElkan,
  assignElkanScratch,
  assignYinyang,
  assignYinyangScratch,
} from '../bounds/dense';
export { findYinyangDrift } from '../bounds/yinyang';
export { measureDrift } from '../bounds/drift';
export {
  assignHamerly,
  assignHamerlyScratch,
  findHalfGaps,
  findHalfGapsScratch,
  findOtherDrift,
} from '../bounds/hamerly';
export { measureHalfDistances, measureHalfDistancesScratch } from '../bounds/half-distances';
export { MOST_BLOCK_ROWS, assignTileBounds, assignTileBoundsScratch } from '../bounds/tile-bounds';
export { findGroupDrift, numberGroups } from '../bounds/tile-groups';

export { NODE_HEADER } from '../tree/tree';
export {
  MEASURE_STEP,
  MEDIAN_STEP,
  PARTITION_STEP,
  openChildren,
  openNode,
  padRows,
  splitNodes,
  splitNodesScratch,
  sumNodes,
} from '../tree/build';
export {
  SHARE_HEADER,
  TALLY_HEADER,
  addTallies,
  filterPoints,
  filterPointsScratch,
} from '../tree/filter';
export { findDistinct, spreadLabels } from '../tree/distinct';
export { LEVEL_STEP, transformRows, transformRowsScratch } from '../transform/spectra';
export { LEVEL_BLOCK, assignStepwise, assignStepwiseScratch } from '../bounds/stepwise';
export { assignMarigold, assignMarigoldScratch, assignTriangle } from '../bounds/triangle';
