// A FastEx chain, step by step.

import { describeData } from '../../bindings/core/data/either-form.ts';
import { startChain } from '../../bindings/methods/fastex/fast-ex.ts';
import { fastExSettings } from '../../bindings/methods/fastex/options.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';
import { PRIORS, enumeratePosterior, standardScores } from '../reference/fastex.js';

export function openChain(scope, data, options) {
  return startChain(
    scope,
    describeData(data, 'data'),
    fastExSettings({ init: 'random', proposal: 'tempered', ...options }),
  );
}

const DOCUMENTS = [[2, 1, 0, 0], [3, 0, 1, 0], [0, 1, 2, 0], [0, 0, 1, 2], [1, 1, 0, 1], [0, 0, 2, 1]]; // prettier-ignore

/** The total variation between a chain's visits to the 64 labellings of six rows, and the posterior. */
export function distanceFromPosterior(given, sweeps) {
  const options = { k: 2, family: 'multinomial', ...PRIORS, ...given };
  const rows = options.family.endsWith('gaussian')
    ? standardScores(DOCUMENTS.map((row) => row.slice(0, 2)))
    : DOCUMENTS;
  const visits = new Array(64).fill(0);
  function* work(scope) {
    const { chain } = yield* openChain(scope, rows, options);
    for (let sweep = 0; sweep < sweeps; sweep++) {
      yield* chain.sweep();
      visits[chain.labels.reduce((state, label, i) => state | (label << i), 0)]++;
    }
  }
  drive({ options: {}, work });
  const gaps = enumeratePosterior(rows, options).map((p, state) =>
    Math.abs(visits[state] / sweeps - p),
  );
  return gaps.reduce((a, b) => a + b) / 2;
}
