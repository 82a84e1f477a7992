import { expect, test } from 'vitest';
import { coordinate } from '../../../bindings/edge/distributed/coordinator.ts';
import { describeStep, kmeansFamily } from '../../../bindings/edge/distributed/kmeans/family.ts';
import { finishStep } from '../../../bindings/edge/distributed/kmeans/lloyd-steps.ts';
import { shardRules } from '../../../bindings/edge/distributed/options.ts';
import { checkOptions } from '../../../bindings/core/runtime/options.ts';
import { temporaryFolder, writeIn } from '../../support/process.js';
import { readLabels } from '../../support/shards.js';

const folder = temporaryFolder();

test('a method that labels the rows several times has the last labels written', async () => {
  const files = [writeIn(folder, 'a.csv', 'x\n0.5\n9.5\n8.5\n')];
  const settings = checkOptions('a method', { labelFolder: folder }, shardRules());
  const plan = { files, settings, family: kmeansFamily, loading: {}, defersLabels: true };
  const labelFiles = await coordinate(plan, function* (_scope, shards) {
    yield* shards.each(describeStep, () => ({}));
    for (const centres of [Float64Array.of(0, 9), Float64Array.of(9, 0)]) {
      const message = { centres, algorithm: 'lloyd', largest: 10, fresh: true };
      yield* shards.each(finishStep, () => message);
    }
    yield* shards.writeLastLabels();
    return shards.labelFiles;
  });
  expect([...readLabels(labelFiles)]).toEqual([1, 0, 0]);
});
