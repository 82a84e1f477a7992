// What the claims about kernel methods share.

import { Random } from '../../bindings/core/linalg/random.ts';
import { readData } from './data.js';

export const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);

/** Some random rows of a data set, or all in order, with their classes. */
export function sampleOf(name, count) {
  const { data, rows, cols } = readData(name);
  const classes = readData(`${name}.labels`).data;
  if (!count) return { matrix: { data, rows, cols }, classes };
  const picks = new Random(0).distinct(count, rows);
  const values = new data.constructor(count * cols);
  picks.forEach((row, i) => values.set(data.subarray(row * cols, (row + 1) * cols), i * cols));
  return { matrix: { data: values, rows: count, cols }, classes: picks.map((row) => classes[row]) };
}

export function unitRows({ data, rows, cols }) {
  const values = Float64Array.from(data);
  for (let i = 0; i < rows; i++) {
    const row = values.subarray(i * cols, (i + 1) * cols);
    const length = Math.hypot(...row) || 1;
    row.forEach((value, j) => (row[j] = value / length));
  }
  return { data: values, rows, cols };
}

/** The standard deviation of the sizes, and the smallest over the mean. */
export function balanceOf({ sizes }) {
  const mean = sizes.reduce((sum, size) => sum + size) / sizes.length;
  const deviation = Math.hypot(...sizes.map((size) => size - mean)) / Math.sqrt(sizes.length - 1);
  return { deviation, smallest: Math.min(...sizes) / mean };
}
