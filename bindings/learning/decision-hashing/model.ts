// The classifier: a hash and its counts, which more rows or another model's counts can be added to.

import { type Data, describeData } from '../../core/data/either-form.js';
import type { FlatMatrix } from '../../core/data/input.js';
import { type Saveable, makeModel } from '../../core/model/model.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import { CentroidalError, describe } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, optional, rule, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { type ClassCounts, countRows, mergeCounts, rowsOf } from './counts.js';
import type { DecisionState } from './fit.js';
import { type Hash, differenceOfHashes } from './hash.js';
import { type BatchOptions, batchRules } from './options.js';
import { type ClassLabel, loadLabelledRows } from './rows.js';
import { writeDecisionState } from './saved.js';
import { scoreRows } from './score.js';

/** Registered, so that models from the CommonJS and ES module builds can be merged. */
const STATE: unique symbol = /* @__PURE__ */ Symbol.for('centroidal.decisionState');

export interface DecisionHashingModel extends Saveable {
  readonly hash: Hash['kind'];
  readonly masks: number;
  readonly bitsPerMask: number;
  /** The labels seen so far, sorted with numbers before strings, and the rows of each. */
  readonly classes: ClassLabel[];
  readonly sizes: number[];
  readonly rowsSeen: number;
  /** Each row's likeliest label: an Int32Array if that can hold every class, else an array. */
  predict: Method<[data: Data, options?: RunOptions], Int32Array | ClassLabel[]>;
  /** Rows x classes, in the order of `classes`. */
  probabilities: Method<[data: Data, options?: RunOptions], FlatMatrix>;
  /** Counts more rows, and returns this model. If it throws, the model is as it was. */
  partialFit: Method<[batch: Data, options: BatchOptions], DecisionHashingModel>;
  /** Adds the counts of a model with the same hash, and returns this model. */
  merge: Method<[other: DecisionHashingModel, options?: RunOptions], DecisionHashingModel>;
}

export function stateOf(model: unknown): DecisionState | undefined {
  return (model as { [STATE]?: DecisionState } | null | undefined)?.[STATE];
}

export function likeRule() {
  return optional(rule('a model from randomDecisionHashing', (value) => !!stateOf(value)));
}

function mergeable(hash: Hash, other: unknown): DecisionState {
  const state = stateOf(other);
  if (!state) {
    const message = `merge needs a model from randomDecisionHashing; got ${describe(other)}.`;
    throw new CentroidalError('INVALID_MODEL', message);
  }
  const field = differenceOfHashes(hash, state.hash);
  if (!field) return state;
  const message =
    `The models cannot be merged, as their hashes differ in ${field}. ` +
    'Fit one with the option like set to the other.';
  throw new CentroidalError('INVALID_MODEL', message);
}

function labelsOf(classes: ClassLabel[], winners: Int32Array): Int32Array | ClassLabel[] {
  const areWhole = classes.every((label) => label === (Number(label) | 0));
  const labels = areWhole ? winners : new Array<ClassLabel>(winners.length);
  for (let row = 0; row < winners.length; row++) labels[row] = classes[winners[row]];
  return labels;
}

export function decisionModel(state: DecisionState): DecisionHashingModel {
  const { hash } = state;

  function query<Result>(
    name: 'predict' | 'probabilities',
    finish: (classes: ClassLabel[], winners: Int32Array, probabilities: Float64Array) => Result,
  ) {
    return defineMethod((data: Data, given?: RunOptions) => {
      const options = checkOptions(name, given, runRules());
      const [source, present] = [describeData(data, 'data', hash.cols), state];
      function* work(scope: Scope): Work<Result> {
        const scores = yield* scoreRows(scope, present, source, name === 'probabilities');
        scope.report('done', 0, 1);
        return finish(present.classes, scores.winners, scores.probabilities);
      }
      return { options, work };
    });
  }

  /** Addition commutes, so calls may overlap: one that was overtaken adds its counts afresh. */
  function* add(scope: Scope, part: ClassCounts): Work<DecisionHashingModel> {
    let before = state;
    let sum = yield* mergeCounts(scope, hash, [before, part]);
    scope.report('done', 0, 1);
    while (before !== state) sum = yield* mergeCounts(scope, hash, [(before = state), part]);
    state = { ...sum, hash };
    return model;
  }

  const partialFit = defineMethod((batch: Data, given: BatchOptions) => {
    const options = checkOptions('partialFit', given, batchRules());
    const source = describeData(batch, 'batch', hash.cols);
    function* work(scope: Scope): Work<DecisionHashingModel> {
      const release = scope.mark();
      const rows = yield* loadLabelledRows(scope, source, options.labels, hash.kind);
      const part = yield* countRows(scope, hash, rows);
      release();
      return yield* add(scope, part);
    }
    return { options, work };
  });

  const merge = defineMethod((other: DecisionHashingModel, given?: RunOptions) => {
    const options = checkOptions('merge', given, runRules());
    const part = mergeable(hash, other);
    return { options, work: (scope: Scope) => add(scope, part) };
  });

  const fields = {
    hash: hash.kind,
    masks: hash.masks,
    bitsPerMask: hash.bitsPerMask,
    get classes() {
      return [...state.classes];
    },
    get sizes() {
      return [...state.sizes];
    },
    get rowsSeen() {
      return rowsOf(state);
    },
  };
  const methods = {
    predict: query('predict', labelsOf),
    probabilities: query('probabilities', (classes, winners, data) => ({
      data,
      rows: winners.length,
      cols: classes.length,
    })),
    partialFit,
    merge,
  };
  const model: DecisionHashingModel = makeModel(fields, methods, () => writeDecisionState(state));
  return Object.defineProperty(model, STATE, { get: () => state });
}
