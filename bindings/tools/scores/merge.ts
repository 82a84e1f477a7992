import { storeMatrix, valuesOf, wideBlockOf } from '../../core/data/dense.js';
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
  const lists = {
    sizes: scope.arrayOf(Float64Array, from.sizes),
    partners: scope.array(Int32Array, most),
    costs: scope.array(Float64Array, most),
  };
  const task = scope.struct(MergeTask, { centres, ...lists });
  for (let count = most; count > k; count--) {
    yield job(findMerges, task, count, count * (3 * cols + 40));
    const costs = lists.costs.part(0, count).view();
    const gone = costs.reduce((best, cost, c) => (cost < costs[best] ? c : best), 1);
    const kept = lists.partners.view()[gone];
    const sizes = lists.sizes.view();
    const values = valuesOf(scope, centres);
    sizes[kept] += sizes[gone];
    const share = sizes[gone] / Math.max(sizes[kept], 1);
    for (let j = 0; j < cols; j++) {
      values[kept * cols + j] += share * (values[gone * cols + j] - values[kept * cols + j]);
    }
    sizes[gone] = sizes[count - 1];
    values.copyWithin(gone * cols, (count - 1) * cols, count * cols);
  }
  const merged = wideBlockOf(scope, centres)
    .part(0, k * cols)
    .load();
  release();
  return merged;
}
