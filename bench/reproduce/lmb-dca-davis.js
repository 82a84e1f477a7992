import { BUNDLE_DEFAULTS, MANY_CORRECTIONS } from '../../bindings/core/optimize/bundle.ts';
import { minimizeDifference } from '../../bindings/core/optimize/difference.ts';
import { Risk } from '../../bindings/learning/sparse-pkl/objective.ts';
import { sparsePklRules } from '../../bindings/learning/sparse-pkl/options.ts';
import { describeProblem, openProblem } from '../../bindings/learning/sparse-pkl/problem.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';
import { checkOptions } from '../../bindings/core/runtime/options.ts';
import { atMost } from '../support/claims.js';
import { GAMMA, splitDavis } from '../support/davis.js';

export const source = 'Karmitsa, Joki, Airola and Pahikkala 2025, Table 3: LMB-DCA beside the DCA';

/** The objective and the evaluations of LMB-DCA, then of the DCA. They depend on the split. */
const PAPER = {
  S1: [0.3057, 1428, 0.3082, 1120],
  S2: [0.2881, 956, 0.2877, 1696],
  S3: [0.2631, 317, 0.2575, 1647],
  S4: [0.3142, 1512, 0.3149, 1195],
};

function minimize(training, algorithm) {
  const options = checkOptions('sparsePkl', { gamma: GAMMA }, sparsePklRules());
  function* work(scope) {
    const { product, labels, count } = yield* openProblem(
      scope,
      describeProblem(training),
      options,
    );
    const settings = { loss: 'insensitive-squared', epsilon: 0.01, k: Math.floor(count / 2) };
    const risk = new Risk(scope, product, labels, count, settings);
    risk.rho1 = risk.rho2 = 1e-4;
    const point = scope.arrayOf(Float64Array, new Float64Array(count).fill(1 / count));
    const solver = { ...BUNDLE_DEFAULTS, algorithm, corrections: MANY_CORRECTIONS };
    return yield* minimizeDifference(scope, risk.parts, point, count, solver);
  }
  return drive({ options, work });
}

export function* claims() {
  for (const [setting, [value, evaluations, dcaValue, dcaEvaluations]] of Object.entries(PAPER)) {
    const { training } = splitDavis(setting, 1);
    const dca = minimize(training, 'dca');
    yield { claim: `${setting}, DCA: objective`, expected: dcaValue, ours: dca.value };
    yield {
      claim: `${setting}, DCA: evaluations`,
      expected: dcaEvaluations,
      ours: dca.counts.evaluations,
    };
    // The paper gives no cap on the steps. These are the 500 of a round of `sparsePkl`.
    const bundle = minimize(training, 'lmb-dca');
    const ratio = bundle.value / dca.value;
    yield {
      claim: `${setting}, LMB-DCA: evaluations`,
      expected: evaluations,
      ours: bundle.counts.evaluations,
    };
    yield {
      claim: `${setting}, LMB-DCA: objective over the DCA's, at most 1.03`,
      expected: value / dcaValue,
      ours: ratio.toFixed(4),
      ...atMost(ratio, 1.03),
    };
  }
}
