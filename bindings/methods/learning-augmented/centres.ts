// The centres of labelled groups, for each of several error rates.

import type { DenseMatrix } from '../../core/data/dense.js';
import { groupByLabel } from '../../core/data/groups.js';
import {
  MEDIAN_HEADER,
  countOpenMedians,
  findTightRuns,
  rankFromPicks,
  startMedians,
  stepMedians,
} from '../../generated/learning-augmented.js';
import { ClippedMedianTask, LabelGroups, TightRunTask } from '../../generated/structs.js';
import type { Partition } from '../../kmeans/labels.js';
import type { LloydOutcome } from '../../kmeans/lloyd.js';
import { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

/** The share of a call's progress that finding the centres stands for. */
export const CENTRES_SHARE = 0.7;

const HEADER_LENGTH = MEDIAN_HEADER / Float64Array.BYTES_PER_ELEMENT;

const MOST_ROUNDS = 64;
const MOST_SEARCH_ROUNDS = 8;

export interface Candidate extends LloydOutcome {
  alpha: number;
  centres: Float64Array;
}

export interface MedianSettings {
  rounds?: number | undefined;
  failureProbability: number;
  maxIterations: number;
  tolerance: number;
  seed: number;
}

export function groupRows(
  scope: Scope,
  rows: DenseMatrix,
  { codes, sizes }: Partition,
): Struct<LabelGroups> {
  const { starts, ids } = groupByLabel(codes, sizes.length);
  return scope.struct(LabelGroups, {
    rows,
    k: sizes.length,
    members: scope.arrayOf(Int32Array, ids),
    starts: scope.arrayOf(Int32Array, starts),
    largest: sizes.reduce((a, b) => Math.max(a, b)),
  });
}

/** Algorithm 1. One sort of each column of each group serves every rate. */
export function* trimmedMeans(
  scope: Scope,
  groups: Struct<LabelGroups>,
  alphas: number[],
): Work<Candidate[]> {
  const { k, largest } = groups.fields;
  const length = k * groups.fields.rows.fields.cols;
  const centres = scope.array(Float64Array, length * alphas.length);
  const task = scope.struct(TightRunTask, {
    groups,
    alphas: scope.arrayOf(Float64Array, alphas),
    count: alphas.length,
    centres,
  });
  yield job(findTightRuns, task, length, 200 * largest + 100 * alphas.length);
  return alphas.map((alpha, i) => {
    return {
      alpha,
      centres: centres.part(length * i, length).load(),
      iterations: 1,
      converged: true,
    };
  });
}

function countRounds(alpha: number, k: number, most: number, settings: MedianSettings): number {
  // With nothing clipped, every pick gives the same median.
  if (alpha === 0) return 1;
  const proven = Math.ceil((2 / (1 - 2 * alpha)) * Math.log((2 * k) / settings.failureProbability));
  return settings.rounds ?? Math.min(proven, most);
}

/** Each group keeps the median whose sum of distances, over its own clipped rows, is the least. */
function keepBetter(
  searches: Block<Float64Array>,
  cols: number,
  best: Candidate & { costs: Float64Array },
): void {
  const values = searches.view();
  const searchLength = values.length / best.costs.length;
  best.costs.forEach((cost, group) => {
    const start = group * searchLength;
    if (values[start] > cost) return;
    best.costs[group] = values[start];
    const point = start + HEADER_LENGTH;
    best.centres.set(values.subarray(point, point + cols), group * cols);
  });
}

/** Algorithm 2. A round's picks, and the sorted distances from them, serve every rate. */
export function* clippedMedians(
  scope: Scope,
  groups: Struct<LabelGroups>,
  alphas: number[],
  settings: MedianSettings,
): Work<Candidate[]> {
  const { k, largest, members } = groups.fields;
  const { rows, cols } = groups.fields.rows.fields;
  const searchLength = HEADER_LENGTH + 2 * (cols + (cols % 2));
  const picked = scope.array(Int32Array, k);
  const searches = scope.array(Float64Array, k * searchLength);
  const task = scope.struct(ClippedMedianTask, {
    groups,
    picks: picked,
    squares: scope.array(Float64Array, rows),
    sorted: scope.array(Float64Array, rows),
    alpha: 0,
    kept: scope.array(Int32Array, rows),
    tolerance: settings.tolerance,
    searches,
    searchBytes: searchLength * Float64Array.BYTES_PER_ELEMENT,
  });
  const most = alphas.length > 1 ? MOST_SEARCH_ROUNDS : MOST_ROUNDS;
  const candidates = alphas.map((alpha) => ({
    alpha,
    rounds: countRounds(alpha, k, most, settings),
    centres: new Float64Array(k * cols),
    costs: new Float64Array(k).fill(Infinity),
    iterations: 0,
    converged: true,
  }));
  const rounds = candidates.reduce((longest, candidate) => Math.max(longest, candidate.rounds), 0);
  const random = new Random(settings.seed);
  const starts = scope.blockAt(Int32Array, groups.fields.starts, k + 1).load();
  const passCost = largest * (12 * cols + 80);
  for (let round = 0; round < rounds; round++) {
    const listed = scope.blockAt(Int32Array, members, rows).view();
    const picks = picked.view();
    for (let g = 0; g < k; g++)
      picks[g] = listed[starts[g] + random.below(starts[g + 1] - starts[g])];
    yield job(rankFromPicks, task, k, passCost + 200 * largest);
    for (const candidate of candidates.filter((other) => round < other.rounds)) {
      task.set('alpha', candidate.alpha);
      yield job(startMedians, task, k, passCost);
      // The first pass only costs the mean; each later one costs a step.
      for (
        let step = 0;
        step <= settings.maxIterations && scope.call(countOpenMedians, task);
        step++
      ) {
        yield job(stepMedians, task, k, passCost);
        candidate.iterations = Math.max(candidate.iterations, step);
      }
      candidate.converged &&= scope.call(countOpenMedians, task) === 0;
      keepBetter(searches, cols, candidate);
    }
    scope.report('estimating', round + 1, (CENTRES_SHARE * (round + 1)) / rounds);
  }
  return candidates;
}
