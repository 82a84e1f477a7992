import { describeDense } from '../../bindings/core/data/input.ts';
import { saveModel } from '../../bindings/index.ts';
import { openSpace } from '../../bindings/methods/kernel-kmeans/fit.ts';
import { kernelOf } from '../reference/quick-means.js';

export const GAUSSIAN = { kernel: 'gaussian', gamma: 0.4 };

export function kernelMatrix(kernel, rows, others = rows) {
  return rows.map((x) => others.map((y) => kernelOf(kernel)(x, y)));
}

export const savedFormOf = (model) => JSON.parse(saveModel(model));

export function spaceOf(scope, data, kernel = GAUSSIAN) {
  return openSpace(scope, describeDense(data, 'data'), { offset: 1, degree: 3, ...kernel });
}
