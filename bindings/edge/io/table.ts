// What the readers take and give.

import type { FlatMatrix, NumberArray } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Signal } from '../../core/runtime/scope.js';

// prettier-ignore
export const FORMATS = [
  'csv', 'tsv', 'json', 'jsonl', 'npy', 'fvecs', 'svmlight', 'text', 'parquet', 'xlsx',
] as const;

export type Format = (typeof FORMATS)[number];
export type Decimal = '.' | ',';

export interface ReadOptions {
  /** The file's name, whose ending hints at the format. Default: the name of a `File`. */
  name?: string | undefined;
  /** Default: what the contents and the name suggest. */
  format?: Format | undefined;
  /** The columns to use, by name and in this order. Default: all that hold measurements. */
  columns?: readonly string[] | undefined;
  /** Drop rows with an empty or bad cell, or fill in the column's mean. Default: throw. */
  missing?: 'drop' | 'mean' | undefined;
  /** Whether a row of names comes before the data. Default: detected. */
  header?: boolean | undefined;
  /** The character between cells. Default: detected. */
  delimiter?: string | undefined;
  /** The decimal mark. Default: detected. */
  decimal?: Decimal | undefined;
  /** A label that `TextDecoder` knows. Default: UTF-8 or UTF-16, failing that windows-1252. */
  encoding?: string | undefined;
  /** A workbook's sheet, by name or counted from 1. Default: the one that has numbers. */
  sheet?: string | number | undefined;
  /** The most bytes to read, after decompression. It replaces the limit on how far gzip expands. */
  maxBytes?: number | undefined;
  /** Optional readers that you have imported yourself, or promises of them. webpack needs this. */
  packages?:
    | {
        hyparquet?: object | undefined;
        'hyparquet-compressors'?: object | undefined;
        'read-excel-file'?: object | undefined;
      }
    | undefined;
  /** An `AbortSignal`. Aborting it makes the call reject with its reason. */
  signal?: Signal | undefined;
}

export interface LeftOut {
  name: string;
  reason: 'text' | 'date' | 'id' | 'empty' | 'not selected';
}

/** How a delimited file is written. */
export interface Dialect {
  delimiter: string;
  decimal: Decimal;
  lineEnd: string;
  encoding: string;
  hasByteOrderMark: boolean;
}

interface Reading {
  format: Format;
  /** A name for each column of the data. */
  columns: string[];
  /** The names of all the file's columns, in its order. */
  allColumns: string[];
  leftOut: LeftOut[];
  /** The rows that `missing: 'drop'` removed, counted from 0 among the file's rows of data. */
  droppedRows: number[];
  /** What else was decided while reading, in sentences for the user. */
  notes: string[];
}

/** The numeric part of a file. */
export interface DenseTable extends Reading, FlatMatrix<NumberArray> {
  /** Whether the file names its columns. If not, they are column1, column2 and so on. */
  hasHeader: boolean;
  /** For CSV and TSV. */
  dialect?: Dialect;
}

/** An svmlight file, or documents as tf-idf weights with their words as `columns`. */
export interface SparseTable extends Reading, CsrMatrix {
  /** For svmlight: each row's class or target. */
  labels?: Float64Array;
  /** For text: the lines that are not empty. */
  documents?: string[];
  /** For text: the weight of each word. */
  idf?: number[];
}

export type Table = DenseTable | SparseTable;

/** For keeping text and gaps, where a table has any. */
export interface RecordSettings {
  /** Columns to read as text, whatever they hold. If `isComplete`, all others are numbers. */
  categorical: readonly string[];
  isComplete?: boolean | undefined;
  /** Whether a table of numbers alone is to be records too. */
  isDemanded: boolean;
}

/** Options for reading new rows as a model's first rows were read. */
export interface Settings extends ReadOptions {
  /** For each of `columns`, the value that `missing: 'mean'` fills in. */
  fill?: readonly number[] | undefined;
  /** For text: the weight of each of `columns`. */
  idf?: readonly number[] | undefined;
  records?: RecordSettings | undefined;
  /** A column whose cells need not be numbers, as they are read apart. */
  labelColumn?: string | undefined;
}

/** A number where the format has types, otherwise the text. An empty cell is ''. */
export type Cell = string | number;

export interface Row {
  /** Where the row starts in its file, counted from 1. */
  line: number;
  cells: Cell[];
}

export function invalidFile(message: string, cause?: unknown): CentroidalError {
  return new CentroidalError('INVALID_FILE', message, { cause });
}

/** Names for columns that have none, counted from 1. */
export function numberedColumns(cols: number): string[] {
  return Array.from({ length: cols }, (_, j) => `column${j + 1}`);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
