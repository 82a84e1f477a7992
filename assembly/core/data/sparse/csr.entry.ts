// The kernels that check and prepare sparse input.

export {
  BROKEN_ENTRIES,
  UNTIDY_ENTRIES,
  closeGaps,
  inspectEntries,
  tidyRows,
  tidyRowsScratch,
} from './canonical';
export { collectColumns, renumberColumns } from './columns';
export { addColumnMoments } from './moments';
export { listEntries } from './from-dense';
export { countDocuments, hasNegative } from './survey';
