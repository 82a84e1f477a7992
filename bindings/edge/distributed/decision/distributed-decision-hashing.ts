import { chooseHash, countShards } from '../../../learning/decision-hashing/fit.js';
import {
  type DecisionHashingModel,
  decisionModel,
  likeRule,
  stateOf,
} from '../../../learning/decision-hashing/model.js';
import {
  type HashOptions,
  batchRules,
  hashOptionRules,
  requireNoHashOptions,
} from '../../../learning/decision-hashing/options.js';
import { CentroidalError } from '../../../core/runtime/errors.js';
import { checkOptions, leftOut, optional } from '../../../core/runtime/options.js';
import { coordinate } from '../coordinator.js';
import { type ReadingReport, agreeOnLayout } from '../layout.js';
import {
  type ShardOptions,
  type ShardSource,
  type ShardStats,
  shardRules,
  someText,
} from '../options.js';
import { checkedShards } from './checked-shards.js';
import { decisionFamily } from './family.js';

export interface DistributedDecisionHashingOptions
  extends Omit<ShardOptions, 'labelFolder' | 'labels'>, HashOptions {
  /** The name of the column that holds each row's class. svmlight files need none. */
  classColumn?: string | undefined;
  /** A model whose hash to use in place of the options for one, so that the two can be merged. */
  like?: DecisionHashingModel | undefined;
}

export interface DistributedDecisionHashingResult extends DecisionHashingModel, ReadingReport {
  stats: ShardStats;
}

/** `randomDecisionHashing` on rows that are split among files: on workers, or here. */
export async function distributedRandomDecisionHashing(
  files: readonly ShardSource[],
  options?: DistributedDecisionHashingOptions,
): Promise<DistributedDecisionHashingResult> {
  const settings = checkOptions('distributedRandomDecisionHashing', options, {
    classColumn: optional(someText('the name of a column')),
    ...hashOptionRules(),
    like: likeRule(),
    ...shardRules(),
    labelFolder: leftOut('a classifier writes no labels'),
    labels: leftOut('the classes come from the column that option classColumn names'),
    weights: batchRules().weights,
  });
  const shared = stateOf(settings.like)?.hash;
  if (shared) requireNoHashOptions(settings);
  const loading = { classColumn: settings.classColumn, kind: shared?.kind ?? settings.hash };
  const plan = { files, settings, family: decisionFamily, loading };
  return coordinate(plan, function* (scope, coordinator) {
    scope.report('reading', 0, 0);
    const { parts, report } = yield* agreeOnLayout(coordinator);
    const found = report.columns.length;
    const cols = shared?.cols ?? found;
    // An svmlight file need not use the last columns.
    if (parts[0].startsAtZero === undefined ? found !== cols : found > cols) {
      const message = `The shards have ${found} columns; expected ${cols}, as option like has.`;
      throw new CentroidalError('WRONG_WIDTH', message);
    }
    const shards = checkedShards(coordinator, cols);
    const hash = shared ?? (yield* chooseHash(scope, shards, settings));
    scope.report('counting', 0, 0.5);
    const state = yield* countShards(scope, shards, hash);
    scope.report('done', 0, 1);
    return Object.assign(decisionModel(state), report, { stats: coordinator.stats });
  });
}
