// Documents from a mixture of multinomials, and a score for finding it again.

import { normalSource, uniformSource } from './generate.js';
import { csrOfEntries } from './sparse.js';
import { drawFromTotals } from '../../bindings/core/linalg/random.ts';

/** A Gamma draw of shape below 1 (Marsaglia and Tsang, 2000). */
function drawGamma(shape, uniform, normal) {
  const d = shape + 2 / 3;
  for (;;) {
    const x = normal();
    const v = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(uniform()) < (x * x) / 2 + d - d * v + d * Math.log(v)) {
      return d * v * uniform() ** (1 / shape);
    }
  }
}

/** CSR counts with `labels`. Each cluster's words follow a draw from Dirichlet(`concentration`). */
export function topicDocuments({
  k,
  each = 50,
  cols = 5000,
  words = 100,
  concentration = 0.02,
  seed = 1,
}) {
  const [uniform, normal] = [uniformSource(seed), normalSource(seed + 1000)];
  const lists = new Array(k * each);
  const totals = new Float64Array(cols);
  for (let c = 0; c < k; c++) {
    for (let j = 0; j < cols; j++)
      totals[j] = (j && totals[j - 1]) + drawGamma(concentration, uniform, normal);
    for (let row = c; row < lists.length; row += k) {
      const counts = new Map();
      for (let i = 0; i < words; i++) {
        const word = drawFromTotals(totals, uniform());
        counts.set(word, (counts.get(word) ?? 0) + 1);
      }
      lists[row] = [...counts].sort(([a], [b]) => a - b);
    }
  }
  return { ...csrOfEntries(lists, cols), labels: Int32Array.from(lists, (_, row) => row % k) };
}

function entropy(labels) {
  const sizes = new Map();
  for (const label of labels) sizes.set(label, (sizes.get(label) ?? 0) + 1);
  const shares = Array.from(sizes.values(), (size) => size / labels.length);
  return shares.reduce((sum, share) => sum - share * Math.log2(share), 0);
}

/** In bits: 0 for the same partition. */
export function variationOfInformation(a, b) {
  return 2 * entropy(Array.from(a, (label, i) => `${label} ${b[i]}`)) - entropy(a) - entropy(b);
}
