// The largest eigenvalue of a Gram matrix in panels, which sets the length of a step.

import { valuesOf } from '../../core/data/dense.js';
import { iteratePower, stirVector } from '../../generated/quick-means.js';
import { type SymmetricOperator, blockEigen } from '../../core/linalg/block-eigen.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

/** Power iteration ends when a step adds less than this share. */
const LEAST_RISE = 1e-7;
const MOST_POWER_STEPS = 300;

/** `image` is padded work space. */
function gramOperator(
  scope: Scope,
  gram: Block<Float64Array>,
  size: number,
  vector: Block<Float64Array>,
  image: Block<Float64Array>,
): SymmetricOperator {
  return {
    size,
    cost: 2 * size * size,
    *apply(block, out) {
      const { cols } = block.fields;
      for (let j = 0; j < cols; j++) {
        const [source, target] = [valuesOf(scope, block), valuesOf(scope, out)];
        const [x, y] = [vector.view(), image.view()];
        for (let i = 0; i < size; i++) x[i] = source[i * cols + j];
        scope.call(iteratePower, gram, size, vector, image);
        for (let i = 0; i < size; i++) target[i * cols + j] = y[i];
        yield;
      }
    },
  };
}

/**
 * By power iteration from `vector`, which the last sweep left near the eigenvector. That stalls below
 * the answer when two eigenvalues are close, and the block solver then takes over.
 */
export function* largestEigenvalue(
  scope: Scope,
  gram: Block<Float64Array>,
  size: number,
  vector: Block<Float64Array>,
  image: Block<Float64Array>,
): Work<number> {
  scope.call(stirVector, vector, size);
  for (let step = 0, before = 0; step < MOST_POWER_STEPS; step++) {
    const value = scope.call(iteratePower, gram, size, vector, image);
    if (value - before <= LEAST_RISE * value) return value;
    before = value;
    if (size > 128) yield;
  }
  const release = scope.mark();
  const operator = gramOperator(scope, gram, size, vector, image);
  const { values, vectors } = yield* blockEigen(scope, operator, { count: 1, tolerance: 1e-6 });
  vector.view().set(valuesOf(scope, vectors));
  release();
  return values[0];
}
