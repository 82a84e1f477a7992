// A Communication Efficient Federated Kernel k-Means (2020).

import { randomUUID } from 'node:crypto';
import { concatenate } from '../../../core/data/concatenate.js';
import { type FitOptions, fitRules } from '../../../core/data/fit-options.js';
import { invalidData, requireRows } from '../../../core/data/input.js';
import { MOST_FEATURES, MOST_ROUNDS, MOST_SEED } from '../../../methods/federated/factor.js';
import { type FederatedModel, federatedModel } from '../../../methods/federated/model.js';
import { Random } from '../../../core/linalg/random.js';
import type { Work } from '../../../core/runtime/job.js';
import {
  checkOptions,
  flag,
  invalidOption,
  leftOut,
  optional,
  realAbove,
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
  type Traffic,
  checkSources,
  shardRules,
} from '../options.js';
import { type Warned, warnIf, warnOfFit } from '../../../core/model/warnings.js';
import type { Client } from './client.js';
import { MOST_DRAWS, labelStep } from './coreset-steps.js';
import { clusterCoreset, gatherCoreset } from './coreset.js';
import { runDspgd } from './dspgd.js';
import { describeStep, federatedFamily } from './family.js';
import { Federation } from './federation.js';

/** The share of the progress that the rounds stand for. */
const EMBEDDING_SHARE = 0.95;

/** An eigenvalue under this many times the shrinkage is mostly the noise of the random features. */
const LEAST_LEAD = 1.1;

export interface FederatedKernelKmeansOptions extends ShardOptions, Omit<FitOptions, 'weights'> {
  /** The number of clusters. */
  k: number;
  /** The kernel is exp(-gamma |x - y|^2). Default: 1 / (4 times the summed variance of the columns). */
  gamma?: number | undefined;
  /** The columns of the embedding. Default k. */
  dimensions?: number | undefined;
  /** The random features that each round draws. Default max(32, 3 (max(k, dimensions) + 2)). */
  features?: number | undefined;
  /** Default 50. */
  rounds?: number | undefined;
  /** What eigenvalues are lowered by. Default: eigenvalue max(k, dimensions) + 2 of round 1. */
  shrinkage?: number | undefined;
  /** The communication efficient mechanism. Without it, messages grow with the rows. Default true. */
  cem?: boolean | undefined;
  /** On an eigenvector's residual, as a share of the largest eigenvalue. Default 1e-6. */
  eigenTolerance?: number | undefined;
  /** The rows of the embedding that the clients draw in all. Default max(1000, 50 k). */
  coresetSize?: number | undefined;
  /** Of k-means on the coreset. Default 10. */
  restarts?: number | undefined;
}

export interface FederatedKernelKmeansResult extends FederatedModel, Warned {
  /** The names of the columns that were used. */
  columns: string[];
  /** With option `labelFolder`: the file for each client. */
  labelFiles?: string[];
  stats: ShardStats & {
    algorithm: 'dspgd-cem' | 'dspgd';
    /** How often a client had lost its state, and went through the rounds again. */
    replays: number;
    /** By the name of the step. */
    traffic: Record<string, Traffic>;
  };
}

function checkSettings(options: unknown) {
  const given = checkOptions('federatedKernelKmeans', options, {
    k: wholeNumber(1),
    gamma: optional(realAbove(0)),
    dimensions: optional(wholeNumber(1)),
    features: optional(wholeNumber(1, MOST_FEATURES)),
    rounds: withDefault(wholeNumber(1, MOST_ROUNDS), 50),
    shrinkage: optional(realAbove(0)),
    cem: withDefault(flag(), true),
    eigenTolerance: withDefault(realNumber(1e-12, 0.1), 1e-6),
    coresetSize: optional(wholeNumber(0, MOST_DRAWS)),
    restarts: withDefault(wholeNumber(1), 10),
    ...fitRules(),
    weights: leftOut('federatedKernelKmeans takes none'),
    ...shardRules(),
  });
  const { k, dimensions = k, coresetSize = Math.min(Math.max(1000, 50 * k), MOST_DRAWS) } = given;
  const place = Math.max(k, dimensions) + 2;
  const { features = Math.min(Math.max(32, 3 * place), MOST_FEATURES) } = given;
  if (features < place && given.shrinkage === undefined) {
    const expected = `at least max(k, dimensions) + 2 = ${place}, unless shrinkage is given`;
    throw invalidOption('features', expected, features);
  }
  return { ...given, dimensions, coresetSize, place, features };
}

type Settings = ReturnType<typeof checkSettings>;

/** Without Redis, a client that has no name gets one, and with it a holder of its own. */
function nameClients(clients: unknown, { redis }: Settings): ShardSource[] {
  return checkSources(clients).map(({ file, worker }, index) => {
    if (worker !== undefined || !redis) return { file, worker: worker ?? `client-${index}` };
    throw invalidData(`Client ${file} needs the name of its worker: give { file, worker }.`);
  });
}

function* fitClients(
  scope: Scope,
  shards: Coordinator<Client>,
  settings: Settings,
): Work<FederatedKernelKmeansResult> {
  const { k, features, rounds, cem, eigenTolerance, coresetSize } = settings;
  scope.report('reading', 0, 0);
  const parts = yield* shards.each(describeStep, () => ({}));
  const { rows, columns, mean, variance } = mergeSummaries(parts, (shard) => shards.nameOf(shard));
  requireRows(k, rows);
  const usualGamma = 1 / (4 * variance * mean.length);
  const gamma = settings.gamma ?? (Number.isFinite(usualGamma) ? usualGamma : 1);
  const seeds = new Random(settings.seed);
  const start = { mean, gamma, features, seed: seeds.below(MOST_SEED), mixes: [] };
  const clients = new Federation(
    shards,
    parts.map((part) => part.rows),
    start,
  );

  const spectrum = yield* runDspgd(scope, clients, {
    ...settings,
    tolerance: eigenTolerance,
    // Its own generator, since the two variants draw different amounts from it.
    random: new Random(seeds.bits()),
    report: (round) => scope.report('embedding', round, (EMBEDDING_SHARE * round) / rounds),
  });
  scope.report('clustering', 0, EMBEDDING_SHARE);
  const coreset = yield* gatherCoreset(clients, k, coresetSize, seeds);
  // Equal rows differ by rounding alone, which must not split them.
  const distinct = variance > 0 ? k : 1;
  const found = yield* clusterCoreset(scope, coreset, { ...settings, k: distinct, random: seeds });
  const centres = concatenate(
    Float64Array,
    new Array<Float64Array>(k / distinct).fill(found.centres),
  );

  const sizes = new Array<number>(k).fill(0);
  let inertia = 0;
  for (const part of yield* clients.ask(labelStep, { centres })) {
    inertia += part.inertia;
    part.sizes.forEach((size, cluster) => (sizes[cluster] += size));
  }
  const { iterations } = found;
  scope.report('done', iterations, 1);
  const converged = spectrum.converged && found.converged;
  const summary = { sizes, inertia, iterations, ...spectrum, converged };
  const { labelFiles } = shards;
  const stats = {
    algorithm: cem ? ('dspgd-cem' as const) : ('dspgd' as const),
    ...shards.stats,
    replays: clients.replays,
    traffic: Object.fromEntries(shards.traffic),
  };
  const model = federatedModel(summary, clients.history, centres);
  const { eigenvalues, shrinkage } = spectrum;
  const isSwallowed = eigenvalues[(eigenvalues.length - 1) >> 1] < LEAST_LEAD * shrinkage;
  const swallowed = () =>
    'Most eigenvalues are hardly above the shrinkage, so they are too high and the embedding is mostly noise. Lower option gamma, or raise features.';
  const warnings = [...warnOfFit(summary), ...warnIf(isSwallowed, 'POOR_FIT', swallowed)];
  return Object.assign(model, { columns, stats, warnings }, labelFiles && { labelFiles });
}

/** k-means under a Gaussian kernel, on rows that stay with their clients. It promises no privacy. */
export async function federatedKernelKmeans(
  clients: readonly ShardSource[],
  options: FederatedKernelKmeansOptions,
): Promise<FederatedKernelKmeansResult> {
  const settings = checkSettings(options);
  const files = nameClients(clients, settings);
  const plan = { files, settings, family: federatedFamily, loading: { fit: randomUUID() } };
  return coordinate(plan, (scope, shards) => fitClients(scope, shards, settings));
}
