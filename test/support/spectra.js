// Wide rows that are hard on a prefix of principal components, and sieves that are forced on them.

import v8 from 'node:v8';
import { findDirections } from '../../bindings/core/distance/components.ts';
import { makeSieve } from '../../bindings/core/distance/sieve.ts';
import { KIND_NAMES, hardRows } from './arbitraries.js';
import { makeRows, normalSource, randomRows } from './generate.js';

/** Node 20 keeps relaxed SIMD behind a flag, and only its optimising compiler has it right. */
export function allowRelaxedSimd() {
  if (parseInt(process.versions.node) >= 22) return;
  v8.setFlagsFromString('--experimental-wasm-relaxed-simd --no-liftoff --no-wasm-dynamic-tiering');
}

/** Float32 rows whose deviation along the i-th of up to 48 random directions is `deviation(i)`. */
export function spectrumRows(rows, cols, deviation, seed, noise = 0) {
  const axes = randomRows(Math.min(cols, 48), cols, seed + 1);
  const normal = normalSource(seed);
  return Array.from({ length: rows }, () => {
    const row = Array.from({ length: cols }, () => noise * normal());
    axes.forEach((axis, i) => {
      const length = deviation(i) * normal();
      for (let j = 0; length && j < cols; j++) row[j] += length * axis[j];
    });
    return row.map(Math.fround);
  });
}

const steep = (rows, cols, seed) => spectrumRows(rows, cols, (i) => 1 / (i + 1), seed, 0.05);

const SPECTRA = {
  flat: (rows, cols, seed) => randomRows(rows, cols, seed),
  steep,
  lowRank: (rows, cols, seed) => spectrumRows(rows, cols, (i) => Number(i < 3), seed),
  /** Few rows lie in the directions that matter to them. */
  mixed(rows, cols, seed) {
    const others = steep(rows, cols, seed + 50);
    return steep(rows, cols, seed).map((row, i) => (i % 11 ? row : others[i]));
  },
  /** A few rows, again and again, a rounding or two apart. */
  nearTies(rows, cols, seed) {
    const few = steep(7, cols, seed);
    return makeRows(
      rows,
      cols,
      (i, j) => few[i % 7][j] * (1 + ((i * j) % 3) * 2 ** -(22 + (i % 30))),
    );
  },
  steepOutliers: (rows, cols, seed) =>
    steep(rows, cols, seed).map((row, i) => (i % 23 === 5 ? row.map((x) => x * 1e5) : row)),
};

export const WIDE_KINDS = [...Object.keys(SPECTRA), ...KIND_NAMES];

export function wideRows(kind, rows, cols, seed) {
  return kind in SPECTRA ? SPECTRA[kind](rows, cols, seed) : hardRows(kind, rows, cols, seed);
}

/** A sieve of so many `directions`, or of all the columns, whether or not it pays. */
export function* forceSieve(scope, rows, { directions: count, bytes, from = rows }) {
  const directions = count ? yield* findDirections(scope, from, count, 2 * count) : undefined;
  return yield* makeSieve(scope, rows, { directions, bytes });
}
