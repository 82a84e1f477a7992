// Plain twins of learning-augmented clustering.

import { scatterOf, squaredDistance } from './distance.js';
import { meanOf, sum } from './linalg.js';

/** The mean of the first tightest run of sorted values. */
export function tightestMean(values, alpha) {
  const sorted = values.toSorted((a, b) => a - b).map((value) => [value]);
  const width = values.length - Math.floor(alpha * values.length + 1e-9);
  const runs = sorted.slice(width - 1).map((_, start) => sorted.slice(start, start + width));
  const costs = runs.map(scatterOf);
  const least = Math.min(...costs);
  return meanOf(runs[costs.findIndex((cost) => cost <= least * (1 + 1e-12))])[0];
}

export const distanceSum = (rows, point) =>
  sum(rows.map((row) => Math.sqrt(squaredDistance(row, point))));

export function geometricMedian(rows, steps = 200) {
  let point = meanOf(rows);
  for (let step = 0; step < steps; step++) {
    const pulls = rows.map((row) => 1 / (Math.sqrt(squaredDistance(row, point)) + 1e-100));
    const total = sum(pulls);
    point = point.map((_, j) => sum(rows.map((row, i) => row[j] * pulls[i])) / total);
  }
  return point;
}

/** What is left of a group without the rows that are farthest from `pick`. */
export function clipAround(rows, pick, alpha) {
  const count = Math.max(rows.length - Math.ceil(alpha * rows.length - 1e-9), 1);
  return rows
    .toSorted((a, b) => squaredDistance(a, pick) - squaredDistance(b, pick))
    .slice(0, count);
}
