// Federated kernel k-means at a worker.

import type { Step } from '../../../core/runtime/shards.js';
import { type ShardSummary, loadDense, summaryOf } from '../dense-shards.js';
import type { Family } from '../family.js';
import { someText } from '../options.js';
import { summarizeBulk } from '../../../kmeans/far-rows.js';
import type { Client } from './client.js';
import { labelStep, localStep, sampleStep } from './coreset-steps.js';
import { expandStep, gramStep, projectStep } from './product-steps.js';

export const describeStep: Step<Client, object, ShardSummary> = {
  name: 'federated.describe',
  rules: {},
  *run(scope, client) {
    // They set the kernel's width and origin, which far rows must not.
    const { mean, variance } = yield* summarizeBulk(scope, client.data);
    const summary = { ...summaryOf(client), mean, variance };
    // The reader's remarks can quote cells, and the largest magnitude is one.
    const largest = 2 ** Math.ceil(Math.log2(summary.largest));
    return { ...summary, largest, leftOut: [], notes: [] };
  },
};

/** `fit` keeps apart the states of fits that use one file. */
export const federatedFamily: Family<Client, { fit: string }> = {
  name: 'federated',
  rules: { fit: someText() },
  async load(file) {
    const store = await loadDense(file);
    return function* (scope) {
      return { ...(yield* store(scope)), releaseFactor: scope.mark() };
    };
  },
  steps: [describeStep, gramStep, projectStep, expandStep, localStep, sampleStep, labelStep],
};
