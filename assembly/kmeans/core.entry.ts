// The kernels that every dense fit needs, and those of the distance functions.

export { fillInt32 } from '../core/runtime/arrays';

export { PAGE_BYTES, touchPages, copyRow, narrowValues, widenBytes } from '../core/data/matrix';
export { measureCosts } from '../core/distance/exact';
export { measurePairs, measurePairsScratch, packOthers } from '../core/distance/pairwise';
export { projectOnSpread } from '../core/distance/spread';
export {
  SUMMARY_HEADER,
  isWithin,
  summarizeRows,
  summarizeRowsScratch,
} from '../core/data/summary';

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
export { MOST_TRIALS, bestCandidate, drawIndex, drawRow } from './potential';
export {
  MOST_RUN_ROWS,
  acceptWinner,
  listedRowsScratch as acceptWinnerScratch,
  estimateGains,
  estimateGainsScratch,
  findContenders,
  widenCandidates,
  measureGains,
  listedRowsScratch as measureGainsScratch,
} from './dense-potential';
export { measureDrift } from './strategies/drift';
export { assignTileBounds, assignTileBoundsScratch } from './strategies/tile-bounds';
export { MOST_BLOCK_ROWS, findGroupDrift, numberGroups } from '../core/distance/groups';

export { foldGaps, nearestSpaced } from '../core/distance/folds';
export { emptyOddClusters, flagOddRows, flagOddRowsScratch } from './odd-rows';
