// Compiled with relaxed SIMD, which not every engine has. Nothing may depend on it.

export {
  bytePanelBytes,
  byteRecordBytes,
  encodeByteRows,
  encodeByteRowsScratch,
  packBytePanels,
  packBytePanelsScratch,
} from '../screen/bytes';
export { assignTileBounds, assignTileBoundsScratch } from '../bounds/tile-bounds';
