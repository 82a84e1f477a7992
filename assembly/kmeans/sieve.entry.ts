// The sieve on int16, and the search for its directions.

export {
  coarsePanelBytes,
  coarseRecordBytes,
  encodeCoarseRows,
  encodeCoarseRowsScratch,
  packCoarsePanels,
  packCoarsePanelsScratch,
} from '../core/distance/coarse';
export { assignSifted, assignSiftedScratch } from '../core/distance/sifted-nearest';
export { siftNeighbors, siftNeighborsScratch } from '../core/distance/sifted-neighbors';
export { siftGains, siftGainsScratch } from './sifted-potential';
export { REST_VALUES, projectRecords } from '../core/distance/prefix';
export {
  largestRowSum,
  multiplyRecords,
  multiplyRecordsScratch,
  orthonormalizeRows,
  rehearse,
  rehearseScratch,
  sampleRecords,
  sampleRecordsScratch,
  transposeSample,
} from '../core/distance/components';
