// k-means at a worker.

import { readRows } from '../../../core/data/rows.js';
import { drawByWeight } from '../../../kmeans/seeding/potential.js';
import { Random } from '../../../core/linalg/random.js';
import { optional, wholeNumber } from '../../../core/runtime/options.js';
import type { Step } from '../../../core/runtime/shards.js';
import { type ShardSummary, loadDense, summaryOf } from '../dense-shards.js';
import type { Family } from '../family.js';
import { someText } from '../options.js';
import { assignStep, farthestStep, finishStep, inertiaStep } from './lloyd-steps.js';
import { oversampleStep } from './oversample.js';
import { type KmeansShard } from './shard.js';

export interface Described extends ShardSummary {
  /** One row, drawn by weight, if a seed was sent. */
  sample: Float64Array;
}

export const describeStep: Step<KmeansShard, { seed?: number }, Described> = {
  name: 'kmeans.describe',
  rules: { seed: optional(wholeNumber(0)) },
  *run(scope, shard, { seed }) {
    const { data } = shard;
    yield;
    const drawn = seed === undefined ? [] : [drawByWeight({ scope, data }, new Random(seed))];
    return { ...summaryOf(shard), sample: readRows(scope, data.matrix, drawn) };
  },
};

export const kmeansFamily: Family<KmeansShard, { weights?: string }> = {
  name: 'kmeans',
  rules: { weights: optional(someText()) },
  async load(file, settings) {
    const store = await loadDense(file, settings);
    return function* (scope) {
      return { ...(yield* store(scope)), releaseState: scope.mark() };
    };
  },
  steps: [describeStep, oversampleStep, assignStep, farthestStep, inertiaStep, finishStep],
};
