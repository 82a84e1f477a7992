// Moving centres from where they crowd to where they are missing, which no step of Lloyd's can do.
// Seeds are drawn group by group, so a cluster across a border gets two, and another may get none.

import { groupingByLabel } from '../../core/data/groups.js';
import { copyIn } from '../../core/data/long-copies.js';
import type { StoredNeighbors } from '../../core/distance/neighbors.js';
import { halveClusters, relabelHalves } from '../../generated/cells.js';
import { HalvingTask } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { DenseProblem } from '../problem.js';

/** A round that would lower the inertia by less than this share is not worth new lists. */
const LEAST_GAIN = 0.002;

/** Needs sums that follow the labels. The caller releases the memory. */
export function* tryHalves({ scope, data, means, labels, k }: DenseProblem, uniform: number) {
  const squares = scope.array(Float64Array, data.rows);
  const inertia = yield* means.measureCost(squares);
  const { starts, ids } = yield* groupingByLabel(labels.load(), k);
  const sides = scope.zeroed(Uint8Array, data.rows);
  const [masses, gains] = [scope.array(Float64Array, k), scope.array(Float64Array, k)];
  const task = scope.struct(HalvingTask, {
    means: means.state,
    starts: scope.arrayOf(Int32Array, starts),
    order: yield* copyIn(scope.array(Int32Array, data.rows), ids),
    squares,
    uniform,
    sides,
    masses,
    gains,
  });
  yield job(halveClusters, task, k, (data.rows / k + 2) * (24 * data.cols + 200));
  return { inertia, sides, masses: masses.load(), gains: gains.load() };
}

/**
 * Merges clusters into their nearest, and gives their centres to clusters that gain more by a split
 * than that costs. The centres must be the means of the labels, and are so again afterwards.
 * `others` has the nearest centres to each. Returns whether anything changed.
 */
export function* relocateCentres(
  problem: DenseProblem,
  others: StoredNeighbors,
  uniform: number,
): Work<boolean> {
  const { scope, data, means, labels, k } = problem;
  const release = scope.mark();
  const { inertia, sides, masses, gains } = yield* tryHalves(problem, uniform);
  const [indices, distances] = [others.indices.view(), others.distances.view()];
  const stride = indices.length / k;
  // What a merge adds (Ward, 1963).
  const losses = masses.map((mass, c) => {
    const other = masses[indices[c * stride]];
    return mass && distances[c * stride] ** 2 * mass * (other / (mass + other));
  });
  const cheapest = [...losses.keys()].sort((a, b) => losses[a] - losses[b]);
  const neediest = [...gains.keys()].sort((a, b) => gains[b] - gains[a]);
  const targets = new Int32Array(2 * k).map((_, place) => place >> 1);
  const isTouched = new Uint8Array(k);
  let [next, gain] = [0, 0];
  for (const freed of cheapest) {
    const taker = indices[freed * stride];
    if (isTouched[freed] || isTouched[taker]) continue;
    while (next < k && isTouched[neediest[next]]) next++;
    const split = neediest[next];
    if (!(gains[split] > losses[freed])) break;
    if (split === freed || split === taker) continue;
    isTouched[freed] = isTouched[taker] = isTouched[split] = 1;
    targets.fill(taker, 2 * freed, 2 * freed + 2);
    targets[2 * split + 1] = freed;
    gain += gains[split] - losses[freed];
  }
  const pays = gain > LEAST_GAIN * inertia;
  if (pays) scope.call(relabelHalves, labels, sides, data.rows, scope.arrayOf(Int32Array, targets));
  release();
  if (!pays) return false;
  yield* means.follow(false);
  yield* means.move();
  return true;
}
