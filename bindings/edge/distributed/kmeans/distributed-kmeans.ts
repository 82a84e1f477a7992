import { createHash } from 'node:crypto';
import { storeMatrix, valuesOf } from '../../../core/data/dense.js';
import { type Data, copyAsDense } from '../../../core/data/either-form.js';
import { type FitOptions, fitRules } from '../../../core/data/fit-options.js';
import { type FlatMatrix, requireRows } from '../../../core/data/input.js';
import { summarize } from '../../../core/data/summary.js';
import { type LeftOut, invalidFile } from '../../io/table.js';
import { describeCentres, describeInit } from '../../../kmeans/fit.js';
import { type LloydSteps, runLloyd, stopRule } from '../../../kmeans/lloyd.js';
import { initRule } from '../../../kmeans/options.js';
import type { KmeansAlgorithm } from '../../../kmeans/strategies/index.js';
import {
  type CentroidModel,
  type Stats,
  centroidModel,
} from '../../../core/model/centroid-model.js';
import { Random, drawFromTotals } from '../../../core/linalg/random.js';
import { drive } from '../../../core/runtime/driver.js';
import type { Work } from '../../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  optional,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../../core/runtime/options.js';
import type { Scope } from '../../../core/runtime/scope.js';
import { type Coordinator, coordinate } from '../coordinator.js';
import { mergeSummaries } from '../dense-shards.js';
import {
  type ShardOptions,
  type ShardSource,
  type ShardStats,
  pickReadOptions,
  shardRules,
  someText,
} from '../options.js';
import { encode } from '../wire.js';
import { type Warned, warnOfFit } from '../../../core/model/warnings.js';
import {
  type Checkpoint,
  readCheckpoint,
  removeCheckpoint,
  writeCheckpoint,
} from './checkpoint.js';
import { type Described, describeStep, kmeansFamily } from './family.js';
import { algorithmRule, finishStep } from './lloyd-steps.js';
import { MergedMeans } from './merged-means.js';
import { seedInParallel } from './oversample.js';
import type { KmeansShard } from './shard.js';

/** The share of the progress that seeding stands for. */
const SEEDING_SHARE = 0.3;

export interface DistributedKmeansOptions extends ShardOptions, Omit<FitOptions, 'weights'> {
  /** The number of clusters. */
  k: number;
  /** What each shard runs. Changes the time, never the answer. Default 'auto'. */
  algorithm?: KmeansAlgorithm | undefined;
  /** The k starting centres. Default 'k-means||', which draws them. */
  init?: 'k-means||' | Data | undefined;
  /** For k-means||: the rounds of drawing candidates. Default 5. */
  rounds?: number | undefined;
  /** For k-means||: the candidates that a round draws, over k. Default 2. */
  oversampling?: number | undefined;
  /** The name of a column that holds each row's weight. Default: all 1. */
  weights?: string | undefined;
  /** A file to keep the centres in after each iteration, and to go on from if it exists. */
  checkpoint?: string | undefined;
}

export interface DistributedKmeansResult extends CentroidModel, Warned {
  /** The names of the columns of `centroids`. */
  columns: string[];
  leftOut: LeftOut[];
  /** What else was decided while reading, in sentences for the user. */
  notes: string[];
  /** With option `labelFolder`: the file for each shard. */
  labelFiles?: string[];
  stats: Stats & ShardStats;
}

function kmeansRules() {
  return {
    k: wholeNumber(1),
    algorithm: withDefault(algorithmRule(), 'auto'),
    init: withDefault(initRule(['k-means||'] as const), 'k-means||'),
    rounds: withDefault(wholeNumber(1), 5),
    oversampling: withDefault(realNumber(0.1, 100), 2),
    checkpoint: optional(someText('the path of a file')),
    ...fitRules(),
    weights: optional(someText('the name of a column, since rows stay in their shards')),
    ...shardRules(),
  };
}

type Settings = Checked<ReturnType<typeof kmeansRules>>;

/** What is known before any shard is. */
interface Start {
  given?: FlatMatrix;
  saved?: Checkpoint;
}

function copyCentres(init: Data): FlatMatrix {
  const source = describeInit(init);
  function* work(scope: Scope): Work<FlatMatrix> {
    const matrix = copyAsDense(scope, source);
    yield* summarize(scope, matrix, 'init');
    return {
      data: Float64Array.from(valuesOf(scope, matrix)),
      rows: source.rows,
      cols: source.cols,
    };
  }
  return drive({ options: { threads: 1 }, work });
}

function identify(digests: string[], settings: Settings, { given }: Start): string {
  const { k, seed, rounds, oversampling, weights } = settings;
  const read = pickReadOptions(settings);
  const start = given ?? { seed, rounds, oversampling };
  return createHash('sha256').update(encode({ digests, k, start, weights, read })).digest('hex');
}

function drawFirstSeed(parts: Described[], random: Random): Float64Array {
  let total = 0;
  const totals = Float64Array.from(parts, ({ weight }) => (total += weight));
  return parts[drawFromTotals(totals, random.uniform())].sample;
}

function* fitShards(
  scope: Scope,
  shards: Coordinator<KmeansShard>,
  settings: Settings,
  start: Start,
): Work<DistributedKmeansResult> {
  const { k, algorithm, rounds, oversampling, checkpoint } = settings;
  const { given, saved } = start;
  const random = new Random(settings.seed);
  scope.report('reading', 0, 0);
  const parts = yield* shards.each(describeStep, () => ({
    seed: given || saved ? undefined : random.below(2 ** 53),
  }));
  const whole = mergeSummaries(parts, (shard) => shards.nameOf(shard));
  const cols = whole.columns.length;
  requireRows(k, whole.rows);
  if (given) describeCentres(given, k, cols);
  const identity = identify(shards.digests, settings, start);
  if (saved && (saved.identity !== identity || saved.centres.length !== k * cols)) {
    throw invalidFile(
      `${checkpoint} is the checkpoint of other shards or options. Remove it, or name another file.`,
    );
  }

  const centres =
    saved?.centres ??
    given?.data ??
    (yield* seedInParallel(scope, shards, {
      k,
      rounds,
      oversampling,
      first: drawFirstSeed(parts, random),
      random,
      report: (round) =>
        scope.report('seeding', round, SEEDING_SHARE * Math.min(round / rounds, 1)),
    }));
  const summary = yield* summarize(scope, storeMatrix(scope, centres, cols), 'init');
  const largest = Math.max(whole.largest, summary.largest);
  const means = new MergedMeans(scope, shards, cols, { centres, algorithm, largest, fresh: false });

  const before = saved?.iterations ?? 0;
  let iterations = before;
  const steps: LloydSteps = {
    assign: (fresh) => means.assign(fresh),
    hasEmpty: () => means.hasEmpty(),
    measureInertia: () => means.measureInertia(),
    // Saved only once the loop has chosen to go on, so that a resumed fit stops where this one would.
    *update() {
      const state = { identity, iterations: iterations++, centres: means.message.centres };
      if (checkpoint) yield* shards.wait(writeCheckpoint(checkpoint, state));
      return yield* means.update();
    },
  };
  const maxIterations = Math.max(settings.maxIterations - before, 0);
  const data = { cols, weights: { total: whole.weight }, summary: whole };
  const stop = stopRule(data, { ...settings, maxIterations });
  const { converged } = yield* runLloyd(steps, stop, (_, fraction) =>
    scope.report('iterating', iterations, SEEDING_SHARE + (1 - SEEDING_SHARE) * fraction),
  );

  const sizes = new Array<number>(k).fill(0);
  let inertia = 0;
  for (const part of yield* shards.each(finishStep, () => means.message)) {
    inertia += part.inertia;
    part.sizes.forEach((size, cluster) => (sizes[cluster] += size));
  }
  scope.report('done', iterations, 1);
  const fit = { sizes, inertia, iterations, converged };
  const { columns, leftOut, notes } = whole;
  const { labelFiles } = shards;
  const { algorithms, distances } = means;
  const stats = { algorithm: [...algorithms].sort().join(', '), distances, ...shards.stats };
  const model = centroidModel('kmeans', means.message.centres, cols, fit);
  return Object.assign(
    model,
    { columns, leftOut, notes, stats, warnings: warnOfFit(model, whole.weight) },
    labelFiles && { labelFiles },
  );
}

/** Exact k-means on rows that are split among files: on workers, or here a shard at a time. */
export async function distributedKmeans(
  files: readonly ShardSource[],
  options: DistributedKmeansOptions,
): Promise<DistributedKmeansResult> {
  const settings = checkOptions('distributedKmeans', options, kmeansRules());
  const { init, checkpoint, weights } = settings;
  const given = typeof init === 'string' ? undefined : copyCentres(init);
  const saved = checkpoint === undefined ? undefined : await readCheckpoint(checkpoint);
  const plan = { files, settings, family: kmeansFamily, loading: { weights }, isResumed: !!saved };
  const result = await coordinate(plan, (scope, shards) =>
    fitShards(scope, shards, settings, { given, saved }),
  );
  if (checkpoint !== undefined) await removeCheckpoint(checkpoint);
  return result;
}
