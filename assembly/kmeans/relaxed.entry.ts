// Compiled with relaxed SIMD, which not every engine has. Nothing may depend on it.

export {
  bytePanelBytes,
  byteRecordBytes,
  encodeByteRows,
  encodeByteRowsScratch,
  packBytePanels,
  packBytePanelsScratch,
} from '../core/distance/bytes';
export { assignTileBounds, assignTileBoundsScratch } from './strategies/tile-bounds';
