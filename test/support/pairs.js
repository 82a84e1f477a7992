import { membersOf } from '../../bindings/learning/sparse-pkl/input.ts';
import { makeRows, uniformSource } from './generate.js';
import { storeRows } from './matrices.js';

/** Drawn with replacement, so pairs can repeat and objects can be missing. */
export function randomPairs(count, limits, seed = 1) {
  const uniform = uniformSource(seed);
  return makeRows(count, 2, (_, side) => Math.floor(uniform() * limits[side]));
}

/** The sides of a product from `inputs` to `outputs`. Passing one list twice claims symmetry. */
export function storeSides(scope, kernels, inputs, outputs) {
  return kernels.map((kernel, side) => {
    const membersIn = (pairs) => membersOf(Int32Array.from(pairs, (pair) => pair[side]));
    const from = membersIn(inputs);
    const to = outputs === inputs ? from : membersIn(outputs);
    const rows = Array.from(from.objects, (i) => Array.from(to.objects, (j) => kernel[i][j]));
    return { inputs: from, outputs: to, kernel: storeRows(scope, rows) };
  });
}

export function gaussianKernel(rows, columns, gamma) {
  const square = (x, y) => x.reduce((total, value, j) => total + (value - y[j]) ** 2, 0);
  return rows.map((x) => columns.map((y) => Math.exp(-gamma * square(x, y))));
}
