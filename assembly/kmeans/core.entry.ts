// The kernels of dense k-means and of the distance functions.

export { fillInt32 } from '../core/runtime/arrays';

export { PAGE_BYTES, touchPages, copyRow, narrowValues, widenBytes } from '../core/data/matrix';
export { measureCosts } from '../core/distance/exact';
export { measurePairs, measurePairsScratch, packOthers } from '../core/distance/pairwise';
export { projectOnSpread } from '../core/distance/spread';
export { SUMMARY_HEADER, summarizeRows } from '../core/data/summary';

export { PANEL_HEADER, PANEL_WIDTH, RECORD_HEADER } from '../core/distance/screen';
export { BATCH_ROWS } from '../core/distance/batch';
export {
  INTEGER_NORM,
  encodeRows,
  encodeRowsScratch,
  packPanels,
  packPanelsScratch,
} from '../core/distance/encode';
export { assignRows, assignRowsScratch } from '../core/distance/nearest';
export { findNeighbors, findNeighborsScratch } from '../core/distance/neighbors';

export { sumBytes } from '../core/linalg/compensated';
export { countEmpty, countLabels, fillEmpty, listMoves } from './membership';
export { applyMoves, jumpCentres, moveCentres, moveCentresScratch, sumValues } from './means';
export {
  MOST_TRIALS,
  acceptWinner,
  bestCandidate,
  drawIndex,
  drawRow,
  tryCandidates,
  tryCandidatesScratch,
} from './potential';

export { arrangeCentres } from './strategies/block-vector';
export { encodeBlocks, encodeBlocksScratch } from './strategies/blocks';
export {
  assignBlockVector,
  assignBlockVectorScratch,
  assignElkan,
  assignElkanScratch,
  assignYinyang,
  assignYinyangScratch,
} from './strategies/dense';
export { findYinyangDrift } from './strategies/yinyang';
export { measureDrift } from './strategies/drift';
export {
  assignHamerly,
  assignHamerlyScratch,
  findHalfGaps,
  findHalfGapsScratch,
  findOtherDrift,
} from './strategies/hamerly';
export { measureHalfDistances, measureHalfDistancesScratch } from './strategies/half-distances';
export {
  MOST_BLOCK_ROWS,
  assignTileBounds,
  assignTileBoundsScratch,
} from './strategies/tile-bounds';
export { findGroupDrift, numberGroups } from './strategies/tile-groups';

export { NODE_HEADER } from '../core/kd-tree/tree';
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
} from '../core/kd-tree/build';
export {
  SHARE_HEADER,
  TALLY_HEADER,
  addTallies,
  filterPoints,
  filterPointsScratch,
} from './strategies/kd-tree/filter';
export { findDistinct, spreadLabels } from '../core/kd-tree/distinct';
export { LEVEL_STEP, transformRows, transformRowsScratch } from '../core/cosine-transform/spectra';
export { LEVEL_BLOCK, assignStepwise, assignStepwiseScratch } from './strategies/stepwise';
export { assignMarigold, assignMarigoldScratch, assignTriangle } from './strategies/triangle';
