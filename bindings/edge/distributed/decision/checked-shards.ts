// The shards as the control loop needs them: all of one width, and with results that kernels can trust.

import { type ClassCounts, faultOfCounts } from '../../../learning/decision-hashing/counts.js';
import type { Hash } from '../../../learning/decision-hashing/hash.js';
import type { LabelledRows } from '../../../learning/decision-hashing/rows.js';
import { countStep, sampleStep, shapeStep } from '../../../learning/decision-hashing/steps.js';
import { CentroidalError } from '../../../core/runtime/errors.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Shards } from '../../../core/runtime/shards.js';

type NamedShards = Shards<LabelledRows> & { nameOf(shard: number): string };

function faultOfResult(hash: Hash, result: ClassCounts): string | undefined {
  const { classes, sizes, buckets, counts } = Object(result);
  const hasLists = Array.isArray(classes) && Array.isArray(sizes);
  const hasWords = buckets instanceof Uint32Array && counts instanceof Uint32Array;
  return hasLists && hasWords ? faultOfCounts(hash, result) : 'it must hold counts';
}

/** Sparse shards may have fewer than `cols` columns of their own. */
export function checkedShards(shards: NamedShards, cols: number): Shards<LabelledRows> {
  function refuse(shard: number, fault: string): CentroidalError {
    const message = `A worker sent a bad result for shard ${shards.nameOf(shard)}: ${fault}.`;
    return new CentroidalError('WORKER_FAILED', message);
  }

  function* measure() {
    return (yield* shards.each(shapeStep, () => ({}))).map((shape) => ({ ...shape, cols }));
  }

  function* sample(messageFor: (shard: number) => { picks: Uint32Array }) {
    const parts = yield* shards.each(sampleStep, messageFor);
    for (const [shard, part] of parts.entries()) {
      const length = messageFor(shard).picks.length * cols;
      if (part instanceof Float64Array && part.length === length) continue;
      throw refuse(shard, `the sample must have ${length} values`);
    }
    return parts;
  }

  function* count(hash: Hash) {
    const parts = yield* shards.each(countStep, () => hash);
    for (const [shard, part] of parts.entries()) {
      const fault = faultOfResult(hash, part);
      if (fault) throw refuse(shard, fault);
      yield;
    }
    return parts;
  }

  const runs: Record<string, (messageFor: (shard: number) => never) => Work<unknown[]>> = {
    [shapeStep.name]: measure,
    [sampleStep.name]: sample,
    [countStep.name]: (messageFor) => count(messageFor(0)),
  };
  return {
    count: shards.count,
    each: (step, messageFor) => runs[step.name](messageFor as never) as Work<never[]>,
  };
}
