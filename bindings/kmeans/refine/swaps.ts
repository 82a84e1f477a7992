// Random swaps: a centre of little use jumps to a row that is far from its own.

import { drawIndex } from '../../generated/core.js';
import type { Work } from '../../core/runtime/job.js';
import { type Refinement, type Solution, rising } from './descent.js';
import { polish } from './hartigan.js';

/** A trial is judged after each stretch of this many iterations. */
const STRETCH = 4;
/** It is given up unless this many more stretches like the last would make it the best. */
const HOPE = 4;
/** A trial that ends within this share of the best inertia gets single-row moves. */
const NEAR = 0.003;
const LEAST_GAIN = 1e-7;

/** Runs from `centres`. Returns undefined as soon as it seems unable to come near `goal`. */
function* attempt(
  { descent, stop }: Refinement,
  centres: Float64Array,
  goal: number,
): Work<Solution | undefined> {
  let last: Solution | undefined;
  for (let iterations = 0; ;) {
    const maxIterations = Math.min(STRETCH, stop.maxIterations - iterations);
    const next: Solution = yield* descent.run(last?.centres ?? centres, { ...stop, maxIterations });
    iterations += next.iterations;
    if (next.converged || iterations >= stop.maxIterations) return { ...next, iterations };
    if (last && next.inertia - HOPE * (last.inertia - next.inertia) > goal) return undefined;
    last = next;
  }
}

export function* swap(refinement: Refinement, start: Solution, trials: number): Work<Solution> {
  const { descent, random, report } = refinement;
  const { scope, data, k } = descent.problem;
  const release = scope.mark();
  const squares = scope.array(Float64Array, data.rows);
  let best = start;
  let spare: number[] | undefined;
  for (let trial = 0; trial < trials && best.inertia > 0; trial++) {
    if (!spare) {
      yield* descent.restore(best);
      spare = rising(yield* descent.utilities());
      squares.view().set(descent.squares.view());
    }
    const centres = best.centres.slice();
    for (let jumps = 1 + random.below(2); jumps > 0; jumps--) {
      const target = random.uniform() * best.inertia;
      const row = scope.call(drawIndex, squares, data.weights.values, 0, data.rows, target);
      const rank = Math.floor(k * random.uniform() * random.uniform());
      centres.set(descent.row(row), data.cols * spare[rank]);
    }
    let next = yield* attempt(refinement, centres, best.inertia);
    const excess = (next?.inertia ?? Infinity) / best.inertia - 1;
    if (next && excess < NEAR && Math.abs(excess) > LEAST_GAIN)
      next = yield* polish(refinement, next);
    if (next && next.inertia < best.inertia * (1 - LEAST_GAIN)) [best, spare] = [next, undefined];
    report(trial / trials);
  }
  release();
  return best;
}
