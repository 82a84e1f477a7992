// Ahmed, Ravi, Narayanamurthy and Smola (2012), "FastEx: hash clustering with exponential families".

import {
  type Data,
  type MethodByForm,
  type Source,
  describeData,
} from '../../core/data/either-form.js';
import { type DenseSource, describeDense, isCount, requireRows } from '../../core/data/input.js';
import { type CsrMatrix, plainNumber } from '../../core/data/sparse-input.js';
import type { Clustering } from '../../core/model/centroid-model.js';
import { Random } from '../../core/linalg/random.js';
import { type Plan, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { invalidOption } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import { warnOfClusters } from '../../core/model/warnings.js';
import { Chain } from './chain.js';
import { countsToFit } from './counts.js';
import { gaussiansToFit } from './gaussians.js';
import type { MixtureToFit } from './mixture.js';
import { type FastExModel, type Learned, fastExModel } from './model.js';
import { type FastExOptions, type Settings, fastExSettings, isGaussian } from './options.js';

/** The sweeps over which the inertia must be flat, and after which rounding errors are cleared. */
const WINDOW = 10;

/** The default sweeps may read this many values of the clusters, which takes about half an hour. */
const MOST_VALUES = 4e12;

/** `labels` are the chain's last sample. `stats.distances` counts exact probabilities. */
export type FastExResult<Centroids = number[][]> = FastExModel<Centroids> & Clustering;

function startingLabels({ k, init: given }: Settings, rows: number, random: Random): Int32Array {
  const init = typeof given === 'string' ? undefined : given;
  if (init && init.length !== rows)
    throw invalidOption('init.length', `${rows}, the number of rows`, init.length);
  const labels = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    const label = init ? plainNumber(init[row]) : random.below(k);
    if (isCount(label) && label < k) labels[row] = label;
    else throw invalidOption(`init[${row}]`, `a whole number from 0 to ${k - 1}`, label);
  }
  return labels;
}

/** A chain at its start. Copies its input before its first yield. */
export function* startChain(scope: Scope, source: Source, settings: Settings) {
  const random = new Random(settings.seed);
  const labels = startingLabels(settings, source.rows, random);
  const mixture: MixtureToFit<Learned> = isGaussian(settings.family)
    ? yield* gaussiansToFit(scope, source as DenseSource, settings, random)
    : yield* countsToFit(scope, source, settings, random);
  const start = settings.init === 'k-means' ? yield* mixture.cluster() : labels;
  const chain = new Chain(scope, mixture, start, settings, random);
  yield* chain.seat();
  return { mixture, chain };
}

function* fit(
  scope: Scope,
  source: Source,
  settings: Settings,
): Work<FastExResult<number[][] | CsrMatrix>> {
  const { k, maxIterations, tolerance, proposal } = settings;
  const { mixture, chain } = yield* startChain(scope, source, settings);
  const least = [chain.inertia];
  let [iterations, converged] = [0, false];
  while (iterations < maxIterations && !converged) {
    const sweeps = iterations;
    const report = (done: number) =>
      scope.report('sampling', sweeps, (sweeps + done) / maxIterations);
    report(0);
    yield* chain.sweep(report);
    const now = Math.min(least[iterations++], chain.inertia);
    least.push(now);
    converged =
      tolerance > 0 &&
      iterations >= WINDOW &&
      least[iterations - WINDOW] - now <= tolerance * (least[0] - now);
    const isLast = converged || iterations === maxIterations;
    if (mixture.empty && (isLast || iterations % WINDOW === 0)) yield* chain.seat();
  }
  const { labels, inertia, moves } = chain;
  const sizes = new Array<number>(k).fill(0);
  for (const label of labels) sizes[label]++;
  const learned = yield* mixture.read(labels);
  yield;
  const model = fastExModel(learned, { sizes, inertia, iterations, converged });
  const distances = scope.counted('distances');
  const stats = { algorithm: proposal, threads: scope.threadsUsed, distances, moves };
  scope.report('done', iterations, 1);
  // Its inertia is no sum of distances.
  const warnings = warnOfClusters({ ...model, inertia: 0 });
  return Object.assign(model, { labels, stats, warnings });
}

function refuseHours(
  { rows, cols }: Source,
  { k, family, proposal, maxIterations }: Settings,
): void {
  if (!isGaussian(family)) return;
  const values = rows * (family === 'gaussian' ? cols * cols : cols);
  // A hashed visit costs about as much as 64 exact values, whatever k is.
  if (maxIterations * values * (proposal === 'exact' ? k + 4 : 64) <= MOST_VALUES) return;
  const other = family === 'gaussian' ? ", or use family 'diagonal-gaussian'" : '';
  throw new CentroidalError(
    'TOO_SLOW',
    `${maxIterations} sweeps of ${k} Gaussians over ${rows} x ${cols} values could take hours. To allow it, set option maxIterations${other}.`,
  );
}

function plan(data: Data, given: FastExOptions): Plan<FastExResult<number[][] | CsrMatrix>> {
  const options = fastExSettings(given);
  const source = (isGaussian(options.family) ? describeDense : describeData)(data, 'data');
  requireRows(options.k, source.rows);
  if (given.maxIterations === undefined) refuseHours(source, options);
  return { options, work: (scope) => fit(scope, source, options) };
}

/** Samples a mixture with very many clusters, proposing each row's cluster from hashes. */
export const fastEx = /* @__PURE__ */ defineMethod(plan) as MethodByForm<
  FastExOptions,
  FastExResult,
  FastExResult<CsrMatrix>
>;
