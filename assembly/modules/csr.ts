// The kernels that check and prepare sparse input.

export {
  BROKEN_ENTRIES,
  UNTIDY_ENTRIES,
  closeGaps,
  inspectEntries,
  tidyRows,
  tidyRowsScratch,
} from '../sparse/canonical';
export { collectColumns, renumberColumns } from '../sparse/columns';
export { addColumnMoments } from '../sparse/moments';
export { listEntries } from '../sparse/from-dense';
