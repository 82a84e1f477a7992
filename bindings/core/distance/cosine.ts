// How a spherical model compares new rows with its unit centres.

import { copyWide } from '../data/dense.js';
import { summarize } from '../data/summary.js';
import type { Metric } from './metric.js';
import { labelByModel } from './model-centres.js';
import { measureDistances } from './pairwise.js';
import { copyForCosines, normalizeDense, normalizeSparse } from '../data/unit-rows.js';

/** A long loop over distances pauses after this many. */
const SLICE_VALUES = 2 ** 18;

/** Between unit vectors, 1 - cosine is half the squared distance. A zero row has cosine 0 with all. */
export const COSINE: Metric = {
  cosine: true,
  prepare: normalizeSparse,
  *label(scope, source, centres) {
    const matrix = copyForCosines(scope, source);
    const zeroRows = yield* normalizeDense(scope, matrix);
    const labels = yield* labelByModel(scope, matrix, centres, true);
    for (const row of zeroRows) labels[row] = 0;
    return labels;
  },
  *measure(scope, source, centres) {
    const matrix = copyWide(scope, source);
    const zeroRows = yield* normalizeDense(scope, matrix);
    yield* summarize(scope, matrix, source.name);
    const result = yield* measureDistances(scope, matrix, centres);
    const { data, cols } = result;
    for (let first = 0; first < data.length; first += SLICE_VALUES) {
      halveSquares(data.subarray(first, first + SLICE_VALUES));
      yield;
    }
    for (const row of zeroRows) data.fill(1, row * cols, (row + 1) * cols);
    return result;
  },
};

/** Turns distances between unit vectors into 1 - cosine. */
export function halveSquares(distances: Float64Array): void {
  for (let i = 0; i < distances.length; i++) {
    distances[i] = Math.min(0.5 * distances[i] * distances[i], 2);
  }
}
