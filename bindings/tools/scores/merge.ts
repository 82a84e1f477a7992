import { storeMatrix, valuesOf } from '../../core/data/dense.js';
import { findMerges } from '../../generated/scores.js';
import { MergeTask } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

export interface Centres {
  values: Float64Array;
  sizes: number[];
}

/** Joins the two clusters whose union adds least to the inertia (Ward, 1963), until k are left. */
export function* mergeDown(scope: Scope, from: Centres, k: number): Work<Float64Array> {
  const most = from.sizes.length;
  const cols = from.values.length / most;
  const release = scope.mark();
  const centres = storeMatrix(scope, from.values, cols);
  const task = scope.struct(MergeTask, {
    centres,
    sizes: scope.store(Float64Array, from.sizes),
    partners: scope.allocate(4 * most),
    costs: scope.allocate(8 * most),
  });
  for (let count = most; count > k; count--) {
    yield job(findMerges, task, count, count * (3 * cols + 40));
    const costs = scope.view(Float64Array, task.fields.costs, count);
    const gone = costs.reduce((best, cost, c) => (cost < costs[best] ? c : best), 1);
    const kept = scope.view(Int32Array, task.fields.partners, count)[gone];
    const sizes = scope.view(Float64Array, task.fields.sizes, count);
    const values = valuesOf(scope, centres);
    sizes[kept] += sizes[gone];
    const share = sizes[gone] / Math.max(sizes[kept], 1);
    for (let j = 0; j < cols; j++) {
      values[kept * cols + j] += share * (values[gone * cols + j] - values[kept * cols + j]);
    }
    sizes[gone] = sizes[count - 1];
    values.copyWithin(gone * cols, (count - 1) * cols, count * cols);
  }
  const merged = scope.load(Float64Array, centres.fields.data, k * cols);
  release();
  return merged;
}
