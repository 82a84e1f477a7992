// Fritzke, "Breathing k-means" (2020): add m centres, run Lloyd, remove m, run Lloyd.

import { searchNeighbors } from '../../core/distance/neighbors.js';
import type { Work } from '../../core/runtime/job.js';
import { type Descent, type Refinement, type Solution, rising } from './descent.js';

/** The paper's schedule: the depth falls by one whenever a round fails. */
const DEPTHS = [5, 4, 3, 2, 1];
/** A new centre starts this share of the root mean square error away from its parent. */
const OFFSET = 0.01;
/** A smaller relative fall in inertia does not count as progress. */
const LEAST_GAIN = 1e-4;

/** The centres, then `depth` more beside those with the most error. */
function breatheIn({ descent, random }: Refinement, from: Solution, depth: number): Float64Array {
  const { data, k } = descent.problem;
  const { cols } = data;
  const centres = new Float64Array((k + depth) * cols);
  centres.set(from.centres);
  const offset = OFFSET * Math.sqrt(from.inertia / data.weights.total);
  const parents = rising(descent.totals(descent.squares)).slice(-depth);
  parents.forEach((parent, i) => {
    for (let j = 0; j < cols; j++) {
      centres[(k + i) * cols + j] = centres[parent * cols + j] + offset * (random.uniform() - 0.5);
    }
  });
  return centres;
}

/** The least useful centres. Neighbours make each other look useless, so one's nearest is spared. */
export function chooseRemoved(
  utilities: Float64Array,
  nearest: Int32Array,
  depth: number,
): number[] {
  const removed: number[] = [];
  const spared = new Set<number>();
  for (const centre of rising(utilities)) {
    if (spared.has(centre)) continue;
    if (removed.push(centre) === depth) break;
    if (spared.size + depth < utilities.length) spared.add(nearest[centre]);
  }
  return removed;
}

/** All but `depth` of the centres. The added ones fill the gaps, so that the rest keep their places. */
function* breatheOut(wide: Descent, centres: Float64Array, depth: number): Work<Float64Array> {
  const { scope, data, means, k: count } = wide.problem;
  const { cols } = data;
  const k = count - depth;
  const utilities = yield* wide.utilities();
  const release = scope.mark();
  const { indices } = yield* searchNeighbors(scope, means.centres, means.centres, 1);
  const removed = chooseRemoved(utilities, indices.load(), depth);
  release();
  const gaps = removed.filter((centre) => centre < k);
  const kept = centres.slice(0, k * cols);
  for (let added = k; added < count; added++) {
    if (removed.includes(added)) continue;
    kept.set(centres.subarray(added * cols, (added + 1) * cols), (gaps.pop() as number) * cols);
  }
  return kept;
}

export function* breathe(
  refinement: Refinement,
  start: Solution,
  depths = DEPTHS,
  mostRounds = Infinity,
): Work<Solution> {
  const { descent, stop, report } = refinement;
  const { scope, data, k } = descent.problem;
  let [best, current] = [start, start];
  let rounds = 0;
  for (const [level, depth] of depths.entries()) {
    if (depth > Math.min(k, data.rows - k) || rounds >= mostRounds) continue;
    const release = scope.mark();
    const wide = yield* refinement.descendOn(descent.problem.withCentres(k + depth));
    let goal;
    do {
      goal = best.inertia * (1 - LEAST_GAIN);
      const { centres } = yield* wide.run(breatheIn(refinement, current, depth), stop);
      current = yield* descent.run(yield* breatheOut(wide, centres, depth), stop);
      if (current.inertia < best.inertia) best = current;
      report(level / depths.length);
    } while (++rounds < mostRounds && current.inertia < goal);
    release();
  }
  return best;
}
