// The kernels that copy chosen rows, and that check rows which are read again.

export { gatherRows } from './gather';
export { checksumRows } from './checksum';
