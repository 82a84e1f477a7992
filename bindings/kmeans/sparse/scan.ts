// The algorithms that score a row against many centres at once, by distance or by cosine.

import { countEntries } from '../../core/data/sparse.js';
import { Postings, scanning } from '../../core/distance/postings.js';
import type { Block } from '../../core/runtime/block.js';
import { REGISTER_SLOTS } from '../../generated/sparse.js';
import { SparseScan } from '../../generated/structs.js';
import type { Strategy } from '../strategy.js';
import type { SparseProblem } from './problem.js';

/** With fewer centres, one exact product for a row costs about as much as pruning saves. */
export const LEAST_CENTRES_TO_PRUNE = 100;

/** Whether a dense table of the centres is quicker than lists: narrow, and small beside the data. */
export function suitsTable({ scope, data, k }: SparseProblem): boolean {
  return k <= REGISTER_SLOTS && k * data.matrix.fields.cols <= 4 * countEntries(scope, data.matrix);
}

export interface ScanStyle {
  name: string;
  /** Hold the centres as a dense table, if it is small. */
  allDense?: boolean;
  /** Pass over the centres that stood still, for a row whose own has come no farther. */
  prunes?: boolean;
}

export interface ScanStrategy extends Strategy {
  readonly postings: Postings;
  /** If it prunes, for each row the `exactCost` of its label in the last assignment. */
  readonly costs: Block<Float64Array> | undefined;
}

export function scan(problem: SparseProblem, { name, allDense, prunes }: ScanStyle): ScanStrategy {
  const { scope, data, space, labels } = problem;
  const postings = new Postings(scope, space, allDense);
  const costs = prunes ? scope.array(Float64Array, data.rows) : undefined;
  const task = scope.struct(SparseScan, { index: postings.index, labels, costs, shifts: 0 });
  return {
    name,
    postings,
    costs,
    *assign(fresh) {
      const shifts = prunes && !fresh ? problem.shifts : undefined;
      task.set('shifts', shifts);
      yield* postings.build(shifts);
      yield scanning(scope, task);
    },
    counts: () => ({ multiplications: scope.counted('multiplications') }),
  };
}
