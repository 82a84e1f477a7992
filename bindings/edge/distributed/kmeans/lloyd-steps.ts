// A shard's part in Lloyd's loop. Every step first brings the labels in line with the centres sent.

import { storeMatrix, valuesOf } from '../../../core/data/dense.js';
import { readRows } from '../../../core/data/rows.js';
import { summarize } from '../../../core/data/summary.js';
import { sumValues } from '../../../generated/core.js';
import { listFarthest } from '../../../generated/distributed.js';
import { kmeansRules } from '../../../kmeans/options.js';
import { DenseProblem } from '../../../kmeans/problem.js';
import { type KmeansAlgorithm, STRATEGIES } from '../../../kmeans/strategies/index.js';
import { denseSteps, measureInertia } from '../../../kmeans/strategy.js';
import type { Block } from '../../../core/runtime/block.js';
import type { Work } from '../../../core/runtime/job.js';
import { checkOptions, flag, oneOf, realNumber } from '../../../core/runtime/options.js';
import type { Scope } from '../../../core/runtime/scope.js';
import { arrayOf } from '../../../core/runtime/shards.js';
import type { KeepingStep } from '../family.js';
import { type Fitting, type KmeansShard, countRows, forgetState } from './shard.js';

/** Only `centres` bears on a result; the rest changes the time. */
export interface Centres {
  centres: Float64Array;
  algorithm: KmeansAlgorithm;
  /** The largest magnitude in any shard, which later centres will not pass. */
  largest: number;
  /** Whether these centres start a fit, so that old bounds are of no use. */
  fresh: boolean;
}

export interface Assigned {
  /** A compensated sum per cluster. */
  sums: Float64Array;
  /** Positive for a cluster that has weight here. */
  members: Int32Array;
  /** A sum under this is only what rows have left behind. */
  residue: number;
  algorithm: string;
  distances: number;
}

/** The rows farthest from their centres, farthest first. */
export interface FarRows {
  values: Float64Array;
  clusters: Int32Array;
  squares: Float64Array;
  weights: Float64Array;
  /** Each cluster's rows of positive weight. */
  members: Int32Array;
}

export interface Finished {
  labels: Int32Array;
  sizes: number[];
  inertia: number;
}

export function algorithmRule() {
  return oneOf(Object.keys(STRATEGIES) as KmeansAlgorithm[]);
}

function* followCentres(scope: Scope, shard: KmeansShard, message: Centres): Work {
  const { data } = shard;
  const { centres, algorithm } = message;
  const k = countRows(centres, data);
  const release = scope.mark();
  const summary = yield* summarize(scope, storeMatrix(scope, centres, data.cols), 'centres');
  const largest = Math.max(summary.largest, message.largest);
  release();

  let { fitting } = shard;
  let { fresh } = message;
  if (
    fitting?.algorithm !== algorithm ||
    fitting.problem.k !== k ||
    fitting.problem.largest < largest
  ) {
    forgetState(shard);
    const problem = new DenseProblem(scope, data, k, largest);
    const strategy = yield* STRATEGIES[algorithm](
      problem,
      checkOptions('kmeans', { k }, kmeansRules()),
    );
    fitting = shard.fitting = { algorithm, problem, strategy, distances: 0 };
    fresh = true;
  }
  const { problem, strategy } = fitting;
  const { means } = problem;
  if (fresh) valuesOf(scope, means.centres).set(centres);
  else means.jumpTo(centres);
  const before = scope.counted('distances');
  if (fresh || scope.call(sumValues, means.shifts, k) > 0) {
    yield* denseSteps(problem, strategy).assign(fresh);
  }
  fitting.distances = scope.counted('distances') - before;
}

function defineStep<Result>(
  name: string,
  run: (scope: Scope, fitting: Fitting) => Work<Result>,
): KeepingStep<KmeansShard, Centres, Result> {
  return {
    name,
    rules: {
      centres: arrayOf(Float64Array),
      algorithm: algorithmRule(),
      largest: realNumber(0, 1e160),
      fresh: flag(),
    },
    prepare: followCentres,
    run: (scope, shard) => run(scope, shard.fitting as Fitting),
  };
}

function readMembers({ scope, means, k }: DenseProblem): Int32Array {
  return scope.blockAt(Int32Array, means.clusters.membership.fields.members, k).load();
}

export const assignStep = defineStep('kmeans.assign', function* (_scope, fitting): Work<Assigned> {
  const { problem, strategy, distances } = fitting;
  yield;
  const sums = problem.means.sums.load();
  const { residue } = problem.means.state.fields;
  return { sums, members: readMembers(problem), residue, algorithm: strategy.name, distances };
});

/** A refill takes a row for each empty cluster and passes over at most one of each other: k in all. */
export const farthestStep = defineStep(
  'kmeans.farthest',
  function* (scope, fitting): Work<FarRows> {
    const { problem, strategy } = fitting;
    const { data, means, k } = problem;
    if (strategy.writeLabels) {
      yield* strategy.writeLabels();
      yield* means.follow(true);
    }
    const squares = scope.array(Float64Array, data.rows);
    yield* means.measureCost(squares);
    const [heap, list] = [scope.array(Int32Array, data.rows), scope.array(Int32Array, k)];
    const weights = data.weights.values;
    const count = scope.call(listFarthest, squares, weights, data.rows, heap, k, list);
    const rows = list.part(0, count).load();
    const pick = (from: Block<Float64Array>) => {
      const all = from.view();
      return Float64Array.from(rows, (row) => all[row]);
    };
    const labels = problem.labels.view();
    return {
      values: readRows(scope, data.matrix, rows),
      clusters: rows.map((row) => labels[row]),
      squares: pick(squares),
      weights: weights ? pick(weights) : new Float64Array(count).fill(1),
      members: readMembers(problem),
    };
  },
);

export const inertiaStep = defineStep('kmeans.inertia', (_scope, { problem, strategy }) =>
  measureInertia(problem, strategy),
);

export const finishStep = defineStep('kmeans.finish', function* (_scope, fitting): Work<Finished> {
  const { means } = fitting.problem;
  const inertia = yield* measureInertia(fitting.problem, fitting.strategy);
  return { labels: means.clusters.readLabels(), sizes: means.clusters.readSizes(), inertia };
});
