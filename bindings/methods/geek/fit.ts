// GEEK's control loop (Luo, Huang and Tung, "A generic distributed clustering framework for massive
// data", 2021). It sees the rows only through steps on their shards.

import type { Stats } from '../../core/model/centroid-model.js';
import { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Shards, Step } from '../../core/runtime/shards.js';
import { type Warned, warnIf } from '../../core/model/warnings.js';
import type { Assigned } from './assigned.js';
import { matchStep, signStep, tallyStep } from './code-steps.js';
import { nearestStep, projectStep, sumStep } from './dense-steps.js';
import { type GeekModel, geekModel } from './model.js';
import type { Given } from './options.js';
import { type GeekRows, numbersStep, surveyStep } from './rows.js';
import { SEEDING_SHARE, findSeeds } from './seeds.js';
import { type Centres, type Space, openSpace } from './space.js';

/** More clusters than this are no longer taken for the groups of the data. */
const MANY_CLUSTERS = 20;

export interface GeekFit extends Warned {
  model: GeekModel;
  /** Absent if the shards keep them. */
  labels?: Int32Array;
  radii: number[];
  stats: Stats;
}

/** Every step that `fitGeek` may ask of a shard. */
export function geekSteps(): Step<GeekRows, never, unknown>[] {
  const steps = [
    surveyStep,
    numbersStep,
    projectStep,
    sumStep,
    nearestStep,
    signStep,
    tallyStep,
    matchStep,
  ];
  return steps.map((step) => step() as Step<GeekRows, never, unknown>);
}

function keepRows(centres: Centres, cols: number, kept: number[]): Centres {
  const result = centres.slice(0, kept.length * cols);
  kept.forEach((row, i) => result.set(centres.subarray(row * cols, (row + 1) * cols), i * cols));
  return result;
}

function occupied(parts: Assigned<unknown>[]): number[] {
  return [...parts[0].sizes.keys()].filter((c) => parts.some(({ sizes }) => sizes[c] > 0));
}

function joinLabels(parts: Assigned<unknown>[], kept: number[], { firsts }: Space): Int32Array {
  const places = new Int32Array(parts[0].sizes.length);
  kept.forEach((cluster, place) => (places[cluster] = place));
  const all = new Int32Array(firsts[parts.length]);
  for (const [shard, { labels = [] }] of parts.entries()) {
    for (let row = 0, first = firsts[shard]; row < labels.length; row++)
      all[first + row] = places[labels[row]];
  }
  return all;
}

export function* fitGeek(scope: Scope, shards: Shards<GeekRows>, given: Given): Work<GeekFit> {
  const random = new Random(given.seed);
  const space = yield* openSpace(scope, shards, given, random);
  const { cols, coding, firsts } = space;
  const { groups, bucketHashes, ...seeding } = yield* findSeeds(scope, space, random);
  scope.report('averaging', 0, SEEDING_SHARE);
  let centres = yield* space.merge(yield* space.summarise(groups));
  let [iterations, distances, converged] = [0, 0, given.passes === 1];
  let parts, kept;
  for (;;) {
    scope.report('assigning', iterations, 0.7 + (0.3 * iterations) / given.passes);
    const update = ++iterations < given.passes;
    parts = yield* space.assign(centres, update);
    distances += (firsts[shards.count] * centres.length) / cols;
    kept = occupied(parts);
    const before = (centres = keepRows(centres, cols, kept));
    if (!update) break;
    centres = keepRows(yield* space.merge(parts.map(({ summary }) => summary)), cols, kept);
    if ((converged = centres.every((value, i) => value === before[i]))) break;
  }
  const hasLabels = parts.every(({ labels }) => labels);
  // Shards that keep their labels must number them by the centres that are left.
  if (!hasLabels && kept.length < parts[0].sizes.length)
    kept = occupied((parts = yield* space.assign(centres, false)));

  const last = parts;
  const sizes = kept.map((c) => last.reduce((sum, part) => sum + part.sizes[c], 0));
  const costs = kept.map((c) => last.reduce((most, part) => Math.max(most, part.largest[c]), 0));
  const inertia = last.reduce((sum, { cost }) => sum + cost, 0);
  const stats = {
    algorithm: `geek-${space.settings.kind}`,
    threads: scope.threadsUsed,
    distances,
    ...seeding,
    ...(coding && { bucketHashes }),
    seeds: groups.starts.length - 1,
  };
  return {
    model: geekModel(centres, cols, coding, { sizes, inertia, iterations, converged }),
    ...(hasLabels && { labels: joinLabels(last, kept, space) }),
    radii: coding ? costs : costs.map(Math.sqrt),
    stats,
    warnings: warnIf(
      !coding && given.buckets === undefined && sizes.length > MANY_CLUSTERS,
      'MANY_CLUSTERS',
      () =>
        `geek made ${sizes.length} small clusters. Their number grows with the rows, and is not that of the groups in the data: for those, use chooseK and kmeans.`,
    ),
  };
}
