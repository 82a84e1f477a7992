import { assignMarigold } from '../../generated/strategies.js';
import { Marigold } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Shape } from '../../core/cosine-transform/shape.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';
import { measureCentres, triangleBytes, triangleState } from './elkan-hamerly.js';
import { startLevelSearch } from './stepwise.js';

/** The bounds of `elkan-hamerly`, kept up by the search of `stepwise` in place of full distances. */
export function* marigold(problem: DenseProblem, { shape }: { shape?: Shape }): Work<Strategy> {
  const { scope, data } = problem;
  const search = yield* startLevelSearch(problem, 'marigold', shape, triangleBytes(problem));
  const bounds = triangleState(problem);
  const state = scope.struct(Marigold, { bounds, search: search.state });
  return {
    name: 'marigold',
    *assign(fresh) {
      yield* search.followCentres(fresh);
      yield* measureCentres(problem, bounds, fresh);
      yield job(assignMarigold, state, data.rows, search.rowCost / (fresh ? 1 : 4));
    },
    counts: () => ({ coefficients: scope.counted('coefficients') }),
  };
}
