// DSPGD on whole matrices in float64.

import { Random } from '../../bindings/core/linalg/random.ts';
import { dot, product, transposed } from './linalg.js';

/** A_t: sqrt(2) cos(w . x + b), from the draws that the clients make in this round. */
export function featuresOf(rows, { mean, gamma, features, seed }, round) {
  const random = new Random(seed + round);
  const phases = Array.from({ length: features }, () => 2 * Math.PI * random.uniform());
  const frequencies = phases.map(() =>
    Array.from(mean, () => Math.sqrt(2 * gamma) * random.normal()),
  );
  return rows.map((row) => {
    const centred = row.map((x, j) => x - mean[j]);
    return frequencies.map((w, j) => Math.SQRT2 * Math.cos(dot(w, centred) + phases[j]));
  });
}

export const outer = (rows) => product(rows, transposed(rows));

/** The sum of weight * u u^T. */
const assemble = (pairs, size, weightOf) =>
  Array.from({ length: size }, (_, i) =>
    Array.from({ length: size }, (_, j) =>
      pairs.reduce((sum, { value, vector }) => sum + weightOf(value) * vector[i] * vector[j], 0),
    ),
  );

/** Yields Z and H H^T after each round. `eigen` gives all of a matrix's eigenpairs, largest first. */
export function* denseDspgd(rows, history, { place, dimensions }, eigen) {
  let Z = rows.map(() => rows.map(() => 0));
  let lambda;
  for (let round = 1; ; round++) {
    const eta = 1 / round;
    const estimate = outer(featuresOf(rows, history, round));
    const pairs = eigen(
      Z.map((row, i) =>
        row.map((z, j) => (1 - eta) * z + (eta / history.features) * estimate[i][j]),
      ),
    );
    lambda ??= pairs[place - 1].value;
    const above = pairs.filter(({ value }) => value > eta * lambda);
    Z = assemble(above, rows.length, (value) => value - eta * lambda);
    const K = assemble(
      above.slice(0, dimensions),
      rows.length,
      (value) => value + (1 - eta) * lambda,
    );
    yield { Z, K, lambda, rank: above.length };
  }
}
