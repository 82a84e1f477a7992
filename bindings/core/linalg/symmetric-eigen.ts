import type { DenseMatrix } from '../data/dense.js';
import {
  ROTATION_BYTES,
  diagonalize,
  divideLower,
  largestInLower,
  reduceRows,
  reflectPanels,
  rotatePanels,
  unpackEigenvectors,
} from '../../generated/linalg.js';
import { EigenTask } from '../../generated/structs.js';
import { CentroidalError } from '../runtime/errors.js';
import { type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { inSteps } from '../runtime/slices.js';

/** Rotations are applied in batches that share the second-level cache with a panel. */
const BATCH_ROTATIONS = 16384;

/** Divides the lower triangle by its largest magnitude, and returns that. */
function* scaleLower(scope: Scope, matrix: DenseMatrix): Work<number> {
  const { rows } = matrix.fields;
  const step = chunkSize(10 * rows);
  let scale = 0;
  yield* inSteps(rows, step, (begin, end) => {
    scale = Math.max(scale, scope.call(largestInLower, matrix, begin, end));
  });
  if (!Number.isFinite(scale)) {
    throw new CentroidalError(
      'OUT_OF_RANGE',
      'An eigenproblem has values that are not finite. Scale the data down.',
    );
  }
  if (scale === 0) return scale;
  yield* inSteps(rows, step, (begin, end) => scope.call(divideLower, matrix, begin, end, scale));
  return scale;
}

/**
 * Returns the eigenvalues of a symmetric float64 matrix, largest first, and overwrites its rows with
 * their unit eigenvectors. It reads the lower triangle alone. Errors are a small multiple of the
 * rounding error of the largest eigenvalue.
 */
export function* symmetricEigen(scope: Scope, matrix: DenseMatrix): Work<Float64Array> {
  const size = matrix.fields.rows;
  const scale = yield* scaleLower(scope, matrix);
  const release = scope.mark();
  const panelCount = Math.ceil(size / 8);
  const capacity = Math.max(size, Math.min(size * size, BATCH_ROTATIONS));
  const diagonal = scope.array(Float64Array, size);
  const task = scope.struct(EigenTask, {
    matrix,
    diagonal,
    coupling: scope.zeroed(Float64Array, size),
    owed: scope.zeroed(Float64Array, size),
    product: scope.zeroed(Float64Array, size),
    rotations: scope.allocate(ROTATION_BYTES * capacity),
    rotationCount: 0,
    found: 0,
    panels: scope.array(Float64Array, 8 * size * panelCount),
    order: 0,
  });
  for (let end = size; end > 0;) {
    const begin = Math.max(0, end - chunkSize(5 * end * end));
    scope.call(reduceRows, task, begin, end);
    end = begin;
    yield;
  }
  yield job(reflectPanels, task, panelCount, 20 * size * size);
  for (let done = 0; !done;) {
    done = scope.call(diagonalize, task, capacity);
    yield job(rotatePanels, task, panelCount, 64 * task.read('rotationCount'));
  }
  const values = diagonal.load();
  const order = Array.from(values.keys()).sort((i, j) => values[j] - values[i]);
  task.set('order', scope.arrayOf(Int32Array, order));
  yield job(unpackEigenvectors, task, size, 20 * size);
  release();
  return values.map((_, i) => scale * values[order[i]]);
}
