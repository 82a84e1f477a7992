// Data that is hard on screens and bounds.

import fc from 'fast-check';
import { makeRows, normalSource, uniformSource } from './generate.js';

/** Each maker gets sources of draws, and returns a function from (row, column) to a value. */
const KINDS = {
  noise: ({ normal }) => normal,
  float32:
    ({ normal }) =>
    () =>
      Math.fround(normal()),
  clusters:
    ({ normal }) =>
    (i, j) =>
      10 * Math.sin((i % 7) * (j + 1)) + normal(),
  tightClusters:
    ({ normal }) =>
    (i, j) =>
      Math.fround(1e3 * Math.sin((i % 3) * (j + 1)) + normal() / 50),
  grid:
    ({ uniform }) =>
    () =>
      Math.floor(4 * uniform()),
  pixels:
    ({ uniform }) =>
    () =>
      uniform() < 0.6 ? 0 : Math.floor(256 * uniform()),
  duplicates: () => (i, j) => Math.round(8 * Math.sin((i % 5) * (j + 1))),
  outliers:
    ({ normal }) =>
    (i) =>
      normal() * (i % 17 === 3 ? 1e6 : 1),
  farOutliers:
    ({ normal }) =>
    (i) =>
      Math.fround(normal() * (i % 17 === 3 ? 1e30 : 1)),
  hugeOffset:
    ({ uniform }) =>
    () =>
      1.7e12 + Math.floor(1000 * uniform()),
  tinyScale:
    ({ normal }) =>
    () =>
      1e-100 * normal(),
  mixedScales:
    ({ normal }) =>
    (i, j) =>
      normal() * 10 ** ((j % 5) * 3 - 6),
};

export const KIND_NAMES = Object.keys(KINDS);

export function hardRows(kind, rows, cols, seed) {
  const sources = { uniform: uniformSource(seed), normal: normalSource(seed + 1) };
  return makeRows(rows, cols, KINDS[kind](sources));
}

/** Rows, starting centres taken from them (repeats included), and sometimes weights, whole or not. */
export function makeProblem({ kind, rows, cols, share, weighted, seed }) {
  const data = hardRows(kind, rows, cols, seed);
  const uniform = uniformSource(seed + 2);
  const k = Math.max(1, Math.round(share * rows));
  const init = Array.from({ length: k }, () => data[Math.floor(uniform() * rows)]);
  const weightAt = (i) =>
    (i ? Math.floor(4 * uniform()) : 1) * (seed % 2 ? 0.1 + (i % 9) * 1.1 : 1);
  const weights = weighted ? data.map((_, i) => weightAt(i)) : undefined;
  return { data, k, init, weights };
}

/** Small descriptions for `makeProblem`, so that a failure prints and shrinks well. */
export function problemShapes({ mostRows = 300, kinds = KIND_NAMES } = {}) {
  return fc.record({
    kind: fc.constantFrom(...kinds),
    rows: fc.integer({ min: 1, max: mostRows }),
    cols: fc.oneof(
      { weight: 6, arbitrary: fc.integer({ min: 1, max: 9 }) },
      { weight: 5, arbitrary: fc.integer({ min: 10, max: 70 }) },
      { weight: 1, arbitrary: fc.constantFrom(255, 1000) },
    ),
    share: fc.constantFrom(0, 0.02, 0.05, 0.1, 0.2, 0.4, 1),
    weighted: fc.boolean(),
    seed: fc.nat(),
  });
}
