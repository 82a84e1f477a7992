// The kernels that measure and copy columns.

export { copyColumns, findColumnRanges } from './columns';
