import { minimizeNonsmooth } from '../../bindings/index.ts';
import { CLASSIC, errorOn } from '../../test/support/nonsmooth.js';
import { atMost } from '../support/claims.js';

export const source =
  'Haarala, Miettinen and Mäkelä, "Globally convergent limited memory bundle method for large-scale nonsmooth optimization" (2007)';

/** By problem and size. */
const KNOWN_MISSES = { 'MAXQ 1000': 5360 };

export function* claims() {
  for (const size of [50, 1000]) {
    for (const [name, problem] of Object.entries(CLASSIC)) {
      if (Number.isNaN(problem.minimum(size))) continue;
      const { error, reason, stats } = errorOn(minimizeNonsmooth, problem, size);
      yield {
        claim: `${name}, ${size} variables: relative error`,
        expected: 'under 0.001',
        ours: error,
        ...atMost(error, 1e-3, KNOWN_MISSES[`${name} ${size}`]),
        reason,
        evaluations: stats.evaluations,
      };
    }
  }
}
