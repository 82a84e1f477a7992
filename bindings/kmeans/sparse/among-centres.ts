import { scoreCost } from '../../core/distance/postings.js';
import { type InvertedIndex, SparseSpace } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { ParallelKernel } from '../../core/runtime/kernel.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

/** Runs a kernel over the centres, which stand in for the rows of a built index meanwhile. */
export function* amongCentres<Task>(
  scope: Scope,
  index: Struct<InvertedIndex>,
  kernel: ParallelKernel<Task>,
  task: Struct<Task>,
): Work {
  const { space } = index.fields;
  const { centres } = space.fields;
  const k = centres.fields.matrix.fields.rows;
  const release = scope.mark();
  index.set('space', scope.struct(SparseSpace, { ...space.fields, rows: centres }));
  yield job(kernel, task, k, scoreCost(scope, index.fields.space, k));
  index.set('space', space);
  release();
}
