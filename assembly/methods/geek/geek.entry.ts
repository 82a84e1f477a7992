// The kernels of GEEK: MinHash, sorted tables, SILK's vote, modes and equality counts.

export {
  measureExtents,
  mergeGroupSums,
  mergeGroupSumsScratch,
  shiftGroupRows,
  sumGroupRows,
} from './clusters';
export { MOST_SKETCH_SIZE, sketchSets } from './doph';
export { encodeField } from './fields';
export { largestWord } from './lists';
export { MODE_PANEL_BYTES, matchModes, matchModesScratch, packModes } from './matches';
export { MINHASH_TILE, signLists, signListsScratch } from './minhash';
export {
  chooseModes,
  chooseModesScratch,
  packTallies,
  tallyCells,
  tallyCellsScratch,
} from './modes';
export { appendEqualParts, appendRuns, placeTables, startTables } from './sort';
export { VOTES_AT_ONCE, startVoting, voteInBins } from './vote';
