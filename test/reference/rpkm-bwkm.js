// Plain twins of the grids of RPKM and the misassignment function of BWKM.

import { squaredDistance } from './distance.js';

export function boxOf(rows) {
  const extreme = (pick) => rows.reduce((corner, row) => corner.map((v, j) => pick(v, row[j])));
  return { low: extreme(Math.min), high: extreme(Math.max) };
}

/** The rows of each occupied cell, in order of appearance. */
export function binRows(rows, level) {
  const { low, high } = boxOf(rows);
  const parts = 2 ** level;
  const place = (value, j) =>
    Math.min(parts - 1, Math.floor(((value - low[j]) / (high[j] - low[j] || 1)) * parts));
  const cells = new Map();
  for (const row of rows) {
    const key = row.map(place).join();
    if (!cells.has(key)) cells.set(key, []);
    cells.get(key).push(row);
  }
  return [...cells.values()];
}

export function misassignmentOf(mean, diagonal, centres) {
  const [first, second = Infinity] = centres
    .map((centre) => Math.sqrt(squaredDistance(mean, centre)))
    .sort((a, b) => a - b);
  return Math.max(0, 2 * diagonal - (second - first));
}
