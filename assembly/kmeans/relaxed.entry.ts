// The sieve again, on bytes. It is compiled with relaxed SIMD, which not every engine has.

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
