import { assignStepwise } from '../../generated/strategies.js';
import { Stepwise } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import { type Shape, findLevels } from '../../core/cosine-transform/shape.js';
import {
  makeSpectra,
  planTransform,
  spectraBytes,
  transforming,
} from '../../core/cosine-transform/spectra.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';

export interface LevelSearch {
  state: Struct<Stepwise>;
  /** The cost of searching for one row, if little can be ruled out. */
  rowCost: number;
  /** Transforms the centres that the last update moved, or all if `fresh`. */
  followCentres(fresh: boolean): Work;
}

/** Transforms the rows. Refuses unless there is room for that and for `boundBytes` more. */
export function* startLevelSearch(
  { scope, data, means, labels, screen, k }: DenseProblem,
  name: string,
  shape: Shape = [1, data.cols],
  boundBytes = 0,
): Work<LevelSearch> {
  const levels = findLevels(shape);
  const spectra = spectraBytes(levels, data.rows + k);
  scope.requireRoom(
    spectra + boundBytes,
    `Algorithm '${name}' on ${data.rows} x ${data.cols} with k = ${k}`,
    boundBytes > spectra ? "Use 'stepwise' or 'hamerly'." : "Use 'hamerly'.",
  );
  const plan = yield* planTransform(scope, screen, levels);
  const rows = makeSpectra(scope, plan, data.matrix);
  const centres = makeSpectra(scope, plan, means.centres);
  const chosen = scope.array(Int32Array, k);
  centres.set('chosen', chosen);
  yield transforming(plan, rows, data.rows);
  return {
    state: scope.struct(Stepwise, { rows, centres, labels }),
    rowCost: k * (data.cols / 2 + 100),
    *followCentres(fresh) {
      const shifts = means.shifts.view();
      const moved = chosen.view();
      let count = 0;
      for (let c = 0; c < k; c++) if (fresh || shifts[c] > 0) moved[count++] = c;
      yield transforming(plan, centres, count);
    },
  };
}

/** Compares cosine coefficients from the lowest frequencies up, until one centre is left. */
export function* stepwise(problem: DenseProblem, { shape }: { shape?: Shape }): Work<Strategy> {
  const { scope, data } = problem;
  const search = yield* startLevelSearch(problem, 'stepwise', shape);
  return {
    name: 'stepwise',
    *assign(fresh) {
      yield* search.followCentres(fresh);
      yield job(assignStepwise, search.state, data.rows, search.rowCost);
    },
    counts: () => ({ coefficients: scope.counted('coefficients') }),
  };
}
