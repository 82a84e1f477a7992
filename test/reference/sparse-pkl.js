// Pairwise learning, by the definitions.

import { sum } from './linalg.js';

/** Each kernel has a row for each input object and a column for each output object. */
export function pairProduct([left, right], inputs, outputs, coefficients) {
  return outputs.map(([d, t]) =>
    sum(inputs.map(([u, v], j) => coefficients[j] * left[u][d] * right[v][t])),
  );
}

export function lossOf(name, epsilon, predictions, labels) {
  const n = labels.length;
  const term = {
    squared: (r) => (r * r) / 2,
    'squared-insensitive': (r) => Math.max(0, Math.abs(r) - epsilon) ** 2 / (2 * n),
    'insensitive-squared': (r) => Math.max(0, r * r - epsilon) / (2 * n),
    'insensitive-absolute': (r) => Math.max(0, Math.abs(r) - epsilon) / n,
    absolute: (r) => Math.abs(r) / n,
  }[name];
  return sum(labels.map((label, i) => term(predictions[i] - label)));
}

/** The places of the k largest magnitudes. The sort is stable, so ties go to the lowest. */
export function largestPlaces(values, k) {
  return [...values.keys()].sort((i, j) => Math.abs(values[j]) - Math.abs(values[i])).slice(0, k);
}

export function concordance(labels, predictions) {
  let [couples, right] = [0, 0];
  labels.forEach((high, i) =>
    labels.forEach((low, j) => {
      if (!(high > low)) return;
      couples++;
      right += predictions[i] === predictions[j] ? 0.5 : Number(predictions[i] > predictions[j]);
    }),
  );
  return right / couples;
}
