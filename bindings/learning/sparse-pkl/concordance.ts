// The concordance index, in O(n log n).

import { type DenseMatrix, copyWide, wideBlockOf } from '../../core/data/dense.js';
import { type Numbers, invalidData } from '../../core/data/input.js';
import { rankWithTies, sweepCouples } from '../../generated/sparse-pkl.js';
import { CoupleSweep } from '../../generated/structs.js';
import { rankValues } from '../../core/linalg/rank.js';
import type { Block } from '../../core/runtime/block.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import { describeValues, requireFinite } from './input.js';

export type Scorer = (predictions: Block<Float64Array>) => Work<number>;

/** Sorts the labels once, for any number of predictions. */
export function* prepareConcordance(scope: Scope, column: DenseMatrix, name: string): Work<Scorer> {
  const labels = wideBlockOf(scope, column);
  const count = labels.length;
  if (labels.view().every((label, _, all) => label === all[0])) {
    throw invalidData(`${name} must have two different values, or no order can be scored.`);
  }
  const labelOrder = yield* rankValues(scope, labels, 0, false);
  return function* (predictions) {
    const release = scope.mark();
    const order = yield* rankValues(scope, predictions, 0, false);
    const ranks = scope.array(Int32Array, count);
    yield* inSlices(count, 100, (begin, end) =>
      scope.call(rankWithTies, predictions, order, ranks, begin, end),
    );
    const task = scope.struct(CoupleSweep, {
      labels,
      labelOrder,
      ranks,
      count,
      tree: scope.zeroed(Int32Array, count),
      equals: scope.zeroed(Int32Array, count),
      entered: 0,
      visited: 0,
      couples: 0,
      concordant: 0,
    });
    yield* inSlices(2 * count, 800, (begin, end) => scope.call(sweepCouples, task, end - begin));
    const index = task.read('concordant') / task.read('couples');
    release();
    return index;
  };
}

/**
 * Of all couples of examples with different labels, the share that are predicted in the right order.
 * Equal predictions count one half. For labels of 0 and 1 it is the area under the ROC curve.
 */
export const concordanceIndex: Method<
  [labels: Numbers, predictions: Numbers, options?: RunOptions],
  number
> = /* @__PURE__ */ defineMethod((labels, predictions, given) => {
  const options = checkOptions('concordanceIndex', given, runRules());
  const known = describeValues(labels, 'labels');
  const guessed = describeValues(predictions, 'predictions', known.rows, 'label');
  function* work(scope: Scope): Work<number> {
    const [truth, guesses] = [copyWide(scope, known), copyWide(scope, guessed)];
    yield* requireFinite(scope, truth, known.name);
    yield* requireFinite(scope, guesses, guessed.name);
    const score = yield* prepareConcordance(scope, truth, known.name);
    const index = yield* score(wideBlockOf(scope, guesses));
    scope.report('done', 0, 1);
    return index;
  }
  return { options, work };
});
