export type { FileContents } from './contents.js';
export { readTable } from './read-table.js';
export type { FileSource } from './source.js';
export { type SvmlightData, type SvmlightOptions, readSvmlight } from './svmlight.js';
export type {
  DenseTable,
  Dialect,
  Format,
  LeftOut,
  ReadOptions,
  SparseTable,
  Table,
} from './table.js';
