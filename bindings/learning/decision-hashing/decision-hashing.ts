// Random Decision Hashing (Zhang, Fan and Du, 2015): a classifier that counts classes in hash buckets.

import { type Data, describeData, isSparseSource } from '../../core/data/either-form.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { shardsInMemory } from '../../core/runtime/shards.js';
import { chooseHash, countShards } from './fit.js';
import { type DecisionHashingModel, decisionModel, likeRule, stateOf } from './model.js';
import {
  type BatchOptions,
  type HashOptions,
  batchRules,
  hashOptionRules,
  requireNoHashOptions,
  shapeHash,
} from './options.js';
import { loadLabelledRows } from './rows.js';

export interface DecisionHashingOptions extends BatchOptions, HashOptions {
  /** A model whose hash to use in place of the options for one, so that the two can be merged. */
  like?: DecisionHashingModel | undefined;
}

/** A classifier that learns in one pass, from batches or shards whose counts add up exactly. */
export const randomDecisionHashing = /* @__PURE__ */ defineMethod(
  (data: Data, options: DecisionHashingOptions) => {
    const settings = checkOptions('randomDecisionHashing', options, {
      ...batchRules(),
      ...hashOptionRules(),
      like: likeRule(),
    });
    const shared = stateOf(settings.like)?.hash;
    const source = describeData(data, 'data');
    const kind = shared?.kind ?? settings.hash ?? (isSparseSource(source) ? 'simhash' : 'planes');
    if (shared) {
      describeData(data, 'data', shared.cols);
      requireNoHashOptions(settings);
    } else {
      // Options that do not fit the rows are refused before those are copied.
      shapeHash(settings, { kind, rows: source.rows, cols: source.cols });
    }
    function* work(scope: Scope): Work<DecisionHashingModel> {
      const rows = yield* loadLabelledRows(scope, source, settings.labels, kind);
      const shards = shardsInMemory(scope, [rows]);
      const hash = shared ?? (yield* chooseHash(scope, shards, settings));
      const state = yield* countShards(scope, shards, hash);
      scope.report('done', 0, 1);
      return decisionModel(state);
    }
    return { options: settings, work };
  },
);
