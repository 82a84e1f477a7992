import { loadMatrix, storeMatrix } from '../../core/data/dense.js';
import { moveRows } from '../../generated/refine.js';
import { Hartigan } from '../../generated/structs.js';
import { type Work, chunkSize } from '../../core/runtime/job.js';
import { inSteps } from '../../core/runtime/slices.js';
import type { Descent, Refinement, Solution } from './descent.js';

const MOST_SWEEPS = 10;
const MOST_ROUNDS = 2;

/**
 * The means after single rows have moved to their second nearest cluster wherever that pays, or
 * undefined if none did. The descent must stand at `centres`, where Lloyd has all but converged.
 */
export function* moveSingleRows(
  descent: Descent,
  centres: Float64Array,
): Work<Float64Array | undefined> {
  const { scope, data } = descent.problem;
  const release = scope.mark();
  const state = scope.struct(Hartigan, {
    rows: data.matrix,
    weights: data.weights.values,
    means: storeMatrix(scope, centres, data.cols),
    totals: scope.arrayOf(Float64Array, descent.totals()),
    choices: (yield* descent.findTwoNearest()).indices,
    work: scope.array(Float64Array, data.cols),
  });
  const step = chunkSize(12 * data.cols + 200);
  let sweeps = 0;
  for (; sweeps < MOST_SWEEPS; sweeps++) {
    let moves = 0;
    yield* inSteps(data.rows, step, (begin, end) => {
      moves += scope.call(moveRows, state, begin, end);
    });
    if (moves === 0) break;
  }
  const means = loadMatrix(scope, state.fields.means);
  release();
  return sweeps > 0 ? means : undefined;
}

/** Takes turns between single-row moves and Lloyd's algorithm. The descent must stand at `start`. */
export function* polish({ descent, stop }: Refinement, start: Solution): Work<Solution> {
  let best = start;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const centres = yield* moveSingleRows(descent, best.centres);
    const next = centres && (yield* descent.run(centres, stop));
    if (!next || next.inertia >= best.inertia) break;
    best = next;
  }
  return best;
}
