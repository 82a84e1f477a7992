import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { type SparseMatrix, readSparse } from '../../core/data/sparse.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Solution } from '../fit.js';
import type { Reporter } from '../lloyd.js';
import type { Attempt } from '../restarts.js';
import type { SeederOptions } from '../seeding/options.js';
import type { Strategy } from '../strategy.js';
import type { SparseProblem } from './problem.js';

/** Returns the rows to start from. */
export type SparseSeeder = (
  problem: SparseProblem,
  random: Random,
  report: Reporter,
  options?: SeederOptions,
) => Work<Int32Array>;

export function sparseAttempt(
  problem: SparseProblem,
  strategy: Strategy,
  start: SparseMatrix | SparseSeeder,
  options?: SeederOptions,
): Attempt<Solution<CsrMatrix>> {
  const { scope, data, clusters, k } = problem;
  return {
    steps: {
      *assign(fresh) {
        yield* strategy.assign(fresh);
        yield* problem.follow(fresh);
      },
      hasEmpty: () => clusters.hasEmpty(),
      update: () => problem.update(),
      measureInertia: () => problem.measureCost(),
    },
    *seed(random, report) {
      yield* typeof start === 'function'
        ? problem.placeCentres(data.matrix, yield* start(problem, random, report, options))
        : problem.placeCentres(
            start,
            new Int32Array(k).map((_, row) => row),
          );
    },
    measureInertia: () => problem.measureCost(),
    keep: () => ({
      labels: clusters.readLabels(),
      sizes: clusters.readSizes(),
      centres: readSparse(scope, problem.centres, data),
    }),
  };
}
