// Files that hold a bare matrix.

import type { FlatMatrix, NumberArray } from '../../core/data/input.js';
import type { Grid } from './grid.js';
import { requireCells } from './limits.js';
import { invalidFile, numberedColumns } from './table.js';

const BATCH_CELLS = 65536;

/** Where the rows of a file lie, so that any run of them can be read alone. */
export interface RowLayout {
  start: number;
  rows: number;
  rowBytes: number;
  /** Takes over the bytes of whole rows, from row `first` on. */
  decode(bytes: Uint8Array, first: number): FlatMatrix<NumberArray>;
}

const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Each row is its length as an int32, then that many float32, all little-endian. */
export function fvecsLayout(head: Uint8Array, size: number) {
  if (head.length < 4) throw invalidFile('The .fvecs file has no rows.');
  const cols = viewOf(head).getInt32(0, true);
  const rowBytes = 4 * (cols + 1);
  if (cols < 1 || size % rowBytes !== 0) {
    throw invalidFile(
      `The .fvecs file is damaged or cut short: ${size} bytes are not rows of ${cols} values.`,
    );
  }
  function decode(bytes: Uint8Array, first: number): FlatMatrix<Float32Array> {
    const [view, rows] = [viewOf(bytes), bytes.length / rowBytes];
    const body = new Uint8Array(4 * rows * cols);
    for (let row = 0; row < rows; row++) {
      const length = view.getInt32(row * rowBytes, true);
      if (length !== cols) {
        throw invalidFile(
          `Row ${first + row + 1} of the .fvecs file has ${length} values; expected ${cols}.`,
        );
      }
      body.set(bytes.subarray(row * rowBytes + 4, (row + 1) * rowBytes), 4 * row * cols);
    }
    return { data: new Float32Array(body.buffer), rows, cols };
  }
  return { start: 0, rows: size / rowBytes, rowBytes, decode };
}

export function readFvecs(bytes: Uint8Array): FlatMatrix<Float32Array> {
  return fvecsLayout(bytes, bytes.length).decode(bytes, 0);
}

export function gridOfMatrix(matrix: FlatMatrix<NumberArray>): Grid {
  const { data, rows, cols } = matrix;
  requireCells(1, cols);
  const step = Math.ceil(BATCH_CELLS / cols);
  const rowAt = (row: number) => ({
    line: row + 1,
    cells: Array.from(data.subarray(row * cols, (row + 1) * cols)),
  });
  return {
    names: numberedColumns(cols),
    unit: 'Row',
    matrix,
    *batches() {
      for (let first = 0; first < rows; first += step) {
        yield Array.from({ length: Math.min(step, rows - first) }, (_, i) => rowAt(first + i));
      }
    },
  };
}
