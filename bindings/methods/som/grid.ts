// A rectangular grid, on which the distance is the larger of the row and column offsets.

import type { Falloff } from './network.js';

export interface Grid {
  rows: number;
  cols: number;
}

/** The squarest grid with exactly `count` neurons. */
export function gridOf(count: number): Grid {
  let rows = Math.floor(Math.sqrt(count));
  while (count % rows) rows--;
  return { rows, cols: count / rows };
}

/** A network's fields for the neurons within `radius` of a winner. */
export function gridWindow({ rows, cols }: Grid, radius: number) {
  const [reachRows, reachCols] = [Math.min(radius, rows - 1), Math.min(radius, cols - 1)];
  const pairsAcross = Math.floor(Math.min(2 * reachCols + 1, cols) / 2) + 1;
  const mostPairs = Math.min(2 * reachRows + 1, rows) * pairsAcross;
  return { gridCols: cols, reachRows, reachCols, mostPairs };
}

export function windowRates(
  { reachRows, reachCols }: { reachRows: number; reachCols: number },
  falloff: Falloff,
): Float64Array {
  const rings = Array.from({ length: Math.max(reachRows, reachCols) + 1 }, (_, p) => falloff(p));
  const rates = new Float64Array((2 * reachRows + 1) * (2 * reachCols + 1));
  for (let row = -reachRows, place = 0; row <= reachRows; row++) {
    for (let col = -reachCols; col <= reachCols; col++) {
      rates[place++] = rings[Math.max(Math.abs(row), Math.abs(col))];
    }
  }
  return rates;
}

/** For each neuron, the mean distance to the up to eight around it. */
export function uMatrixOf(centres: Float64Array, { rows, cols }: Grid): number[][] {
  const width = centres.length / (rows * cols);
  function meanAround(row: number, col: number): number {
    const own = (row * cols + col) * width;
    let [sum, others] = [0, -1];
    for (let y = Math.max(row - 1, 0); y < Math.min(row + 2, rows); y++) {
      for (let x = Math.max(col - 1, 0); x < Math.min(col + 2, cols); x++, others++) {
        const other = (y * cols + x) * width;
        let square = 0;
        for (let j = 0; j < width; j++) square += (centres[own + j] - centres[other + j]) ** 2;
        sum += Math.sqrt(square);
      }
    }
    return sum / Math.max(others, 1);
  }
  return Array.from({ length: rows }, (_, row) =>
    Array.from({ length: cols }, (_, col) => meanAround(row, col)),
  );
}
