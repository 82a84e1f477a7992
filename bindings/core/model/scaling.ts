// Standard scores of columns, and the way back to their own units.

import type { FlatMatrix, NumberArray } from '../data/input.js';

export interface Scaling {
  means: number[];
  /** Standard deviations, with 1 for a constant column. */
  scales: number[];
}

/** A sum that cancels to this share of its terms is rounding error. */
const NOISE = 1e-13;

export function measureColumns({ data, rows, cols }: FlatMatrix<NumberArray>): Scaling {
  const [sums, reach, squares] = [0, 0, 0].map(() => new Float64Array(cols));
  // Offsets from the first row are exactly 0 in a constant column.
  for (let start = 0; start < data.length; start += cols) {
    for (let j = 0; j < cols; j++) {
      const offset = data[start + j] - data[j];
      sums[j] += offset;
      reach[j] = Math.max(reach[j], Math.abs(offset));
    }
  }
  const means = Array.from(sums, (sum, j) => data[j] + sum / rows);
  // In units of a column's reach, squares neither overflow nor vanish.
  for (let start = 0; start < data.length; start += cols) {
    for (let j = 0; j < cols; j++) {
      const share = (data[start + j] - means[j]) / (reach[j] || 1);
      squares[j] += share * share;
    }
  }
  return { means, scales: Array.from(squares, (sum, j) => reach[j] * Math.sqrt(sum / rows) || 1) };
}

/** Overwrites row-major values with their standard scores. */
export function standardize(values: Float64Array, { means, scales }: Scaling): Float64Array {
  const cols = means.length;
  for (let start = 0; start < values.length; start += cols) {
    for (let j = 0; j < cols; j++) values[start + j] = (values[start + j] - means[j]) / scales[j];
  }
  return values;
}

export function inOwnUnits(rows: number[][], scaling?: Scaling): number[][] {
  if (!scaling) return rows;
  const { means, scales } = scaling;
  const restore = (score: number, j: number) => {
    const value = means[j] + score * scales[j];
    return Math.abs(value) < NOISE * Math.abs(means[j]) ? 0 : value;
  };
  return rows.map((row) => row.map(restore));
}
