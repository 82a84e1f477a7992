import type { DenseMatrix } from '../data/dense.js';
import { exponentiateValues } from '../../generated/linalg.js';
import { ExpTask } from '../../generated/structs.js';
import { type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';

/** Replaces each value x by exp(scale * x). */
export function* exponentiate(scope: Scope, matrix: DenseMatrix, scale = 1): Work {
  const { data, rows, cols, wide } = matrix.fields;
  const release = scope.mark();
  const task = scope.struct(ExpTask, { source: data, target: data, scale, wide });
  yield job(exponentiateValues, task, rows * cols, wide ? 32 : 16);
  release();
}
