import type { FlatMatrix, NumberArray } from '../data/input.js';
import { CentroidalError } from '../runtime/errors.js';

/** The numeric part of a file. */
export interface Table extends FlatMatrix<NumberArray> {
  /** A name for each column that was kept. */
  columns: string[];
  /** The names of those that were not, because they hold text or row numbers. */
  leftOut: string[];
  /** For text files: whether the first line gave the names. */
  hasHeader?: boolean;
}

export function invalidFile(message: string, cause?: unknown): CentroidalError {
  return new CentroidalError('INVALID_FILE', message, { cause });
}

/** Names for columns that have none, counted from 1. */
export function numberedColumns(cols: number): string[] {
  return Array.from({ length: cols }, (_, j) => `column${j + 1}`);
}
