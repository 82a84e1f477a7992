// How large a file may be. docs/files.md lists these.

import { CentroidalError, describeBytes } from '../../core/runtime/errors.js';

export const MIB = 2 ** 20;

/** Formats that are read piece by piece. */
export const MOST_STREAMED_BYTES = 8192 * MIB;
/** Formats that are held whole, as bytes. */
export const MOST_HELD_BYTES = 2047 * MIB;
/** Formats that become JavaScript strings and objects, several times their size. */
export const MOST_PARSED_BYTES = 256 * MIB;
export const MOST_LINE_BYTES = 32 * MIB;
export const MOST_COLUMNS = 2 ** 20;
const MOST_CELLS = 2 ** 28;

/** Past its first bytes, a compressed file may expand this many times. Tables stay below 50. */
const MOST_EXPANSION = 200;
const FREE_BYTES = 64 * MIB;

export function tooLarge(message: string): CentroidalError {
  return new CentroidalError('OUT_OF_MEMORY', message);
}

export function requireBytes(bytes: number, most: number, what = 'The file'): void {
  if (bytes <= most) return;
  throw tooLarge(`${what} is larger than the limit of ${describeBytes(most)}.`);
}

export function requireCells(rows: number, cols: number): void {
  if (cols > MOST_COLUMNS) {
    throw tooLarge(`The table has ${cols} columns; the limit is ${MOST_COLUMNS}.`);
  }
  if (rows * cols <= MOST_CELLS) return;
  throw tooLarge(`The table has at least ${rows} x ${cols} cells; the limit is ${MOST_CELLS}.`);
}

export function requireModestExpansion(packed: number, unpacked: number): void {
  if (unpacked <= FREE_BYTES || unpacked <= MOST_EXPANSION * packed) return;
  throw tooLarge(
    `The file expands to over ${MOST_EXPANSION} times its size, like a decompression bomb. ` +
      'If you trust it, decompress it first or set option maxBytes.',
  );
}
