// palm4MSA and the kernel functions, on arrays of rows.

import { dot, eigenvalues, identity, product, transposed } from './linalg.js';

const entrywise = (a, value) => a.map((row, i) => row.map((x, j) => value(x, i, j)));

export const frobenius = (a) => Math.sqrt(dot(a.flat(), a.flat()));

export const squaredGap = (x, y) => x.reduce((sum, value, j) => sum + (value - y[j]) ** 2, 0);

/** Sylvester's matrix. */
export function hadamard(size) {
  if (size === 1) return [[1]];
  const half = hadamard(size / 2);
  return [1, -1].flatMap((sign) => half.map((row) => [...row, ...row.map((x) => sign * x)]));
}

export function denseOf({ data, indices, indptr, rows, cols }) {
  return Array.from({ length: rows }, (_, i) => {
    const row = new Array(cols).fill(0);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) row[indices[p]] = data[p];
    return row;
  });
}

export const productOfAll = (factors) => factors.reduce(product);

export function project(a, budget) {
  const largest = (lines) =>
    lines.map((line) =>
      [...line.keys()]
        .sort((i, j) => Math.abs(line[j]) - Math.abs(line[i]))
        .slice(0, Math.floor(budget / lines.length)),
    );
  const [inRows, inColumns] = [largest(a), largest(transposed(a))];
  const kept = entrywise(a, (x, i, j) =>
    inRows[i].includes(j) || inColumns[j].includes(i) ? x : 0,
  );
  const norm = frobenius(kept);
  return entrywise(kept, (x) => x / norm);
}

/** Half the squared norm of the difference, with a weight on each of its rows and columns. */
export function halfLoss(target, scale, factors, r, c) {
  const gaps = entrywise(
    productOfAll(factors),
    (x, i, j) => r[i] * c[j] * (scale * x - target[i][j]) ** 2,
  );
  return gaps.flat().reduce((sum, x) => sum + x) / 2;
}

export function bestScale(target, factors, r, c) {
  const whole = productOfAll(factors);
  const weighted = entrywise(whole, (x, i, j) => r[i] * c[j] * x).flat();
  return dot(weighted, target.flat()) / dot(weighted, whole.flat());
}

/** The gradient of `halfLoss` in factor q, and its Lipschitz constant. */
export function slope(target, scale, factors, q, r, c) {
  const left = productOfAll([identity(r.length), ...factors.slice(0, q)]);
  const right = productOfAll([...factors.slice(q + 1), identity(c.length)]);
  const gap = entrywise(
    productOfAll(factors),
    (x, i, j) => scale * r[i] * c[j] * (scale * x - target[i][j]),
  );
  const top = (a, weights) =>
    eigenvalues(
      product(
        transposed(a),
        entrywise(a, (x, i) => weights[i] * x),
      ),
    )[0];
  return {
    gradient: productOfAll([transposed(left), gap, transposed(right)]),
    lipschitz: scale ** 2 * top(left, r) * top(transposed(right), c),
  };
}

/** One sweep from a warm start. */
export function sweep(target, start, sparsity, r, c) {
  const factors = [...start];
  const scale = bestScale(target, factors, r, c);
  for (let q = factors.length - 1; q >= 0; q--) {
    const { gradient, lipschitz } = slope(target, scale, factors, q, r, c);
    const moved = entrywise(factors[q], (x, i, j) => x - gradient[i][j] / (1.001 * lipschitz));
    factors[q] = project(moved, sparsity * moved[0].length);
  }
  return factors;
}

export function kernelOf({ kernel, gamma, offset, degree }) {
  return {
    gaussian: (x, y) => Math.exp(-gamma * squaredGap(x, y)),
    polynomial: (x, y) => (gamma * dot(x, y) + offset) ** degree,
    sigmoid: (x, y) => Math.tanh(gamma * dot(x, y) + offset),
    linear: dot,
    'normalized-polynomial': (x, y) => {
      const base = (a, b) => gamma * dot(a, b) + offset;
      return (base(x, y) / Math.sqrt(base(x, x) * base(y, y))) ** degree;
    },
  }[kernel];
}
