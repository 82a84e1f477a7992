// Which blocks may straddle two clusters, and which of them to cut.

import { type DenseMatrix, storeMatrix } from '../../core/data/dense.js';
import { measureMisassignment } from '../../generated/rpkm-bwkm.js';
import { MisassignmentTask } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

export interface Boundary {
  /** Per block. At 0, all its rows have the same nearest centre as its mean. */
  misassignments: Float64Array;
  /** The distance from each block's mean to that centre. */
  nearest: Float64Array;
}

export function* findBoundary(
  scope: Scope,
  means: DenseMatrix,
  diagonals: Block<Float64Array>,
  values: Float64Array,
): Work<Boundary> {
  const { rows, cols } = means.fields;
  const release = scope.mark();
  const [misassignments, nearest] = [
    scope.array(Float64Array, rows),
    scope.array(Float64Array, rows),
  ];
  const centres = storeMatrix(scope, values, cols);
  const task = scope.struct(MisassignmentTask, {
    means,
    diagonals,
    centres,
    misassignments,
    nearest,
  });
  const cost = 4 * values.length + 100;
  yield job(measureMisassignment, task, rows, cost, chunkSize(cost, 4));
  const boundary = {
    misassignments: misassignments.load(),
    nearest: nearest.load(),
  };
  release();
  return boundary;
}

/** The different indices, in order, among `draws` draws with replacement in proportion to `masses`. */
export function drawDistinct(masses: Float64Array, draws: number, random: Random): number[] {
  // Running sums of exponential gaps are uniform draws that come already sorted.
  const marks = new Float64Array(draws + 1);
  for (let i = 0, sum = 0; i <= draws; i++)
    marks[i] = sum -= Math.log((random.bits() + 0.5) / 2 ** 32);
  let total = 0;
  for (let i = 0; i < masses.length; i++) total += masses[i];
  const drawn: number[] = [];
  for (let i = 0, next = 0, sum = 0; i < masses.length && next < draws; i++) {
    if (masses[i] === 0) continue;
    sum += masses[i];
    const reach = (sum / total) * marks[draws];
    if (marks[next] <= reach) drawn.push(i);
    while (next < draws && marks[next] <= reach) next++;
  }
  return drawn;
}
