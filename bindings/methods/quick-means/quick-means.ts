// QuicK-means (Giffon, Emiya, Kadri and Ralaivola, 2021). For fixed labels the inertia about centres V
// is that about the means U, plus the sum of n_c |u_c - v_c|^2. So the update is palm4MSA on U with the
// clusters' weights, from the factors as they stand.

import { loadMatrix, valuesOf } from '../../core/data/dense.js';
import { copyAsDense } from '../../core/data/either-form.js';
import { type FitOptions, fitRules } from '../../core/data/fit-options.js';
import {
  type DenseData,
  type DenseSource,
  describeDense,
  requireRows,
} from '../../core/data/input.js';
import { describeCentres } from '../../kmeans/fit.js';
import { type LloydSteps, type Reporter, runLloyd, stopRule } from '../../kmeans/lloyd.js';
import { initRule } from '../../kmeans/options.js';
import { DenseProblem, loadProblem } from '../../kmeans/problem.js';
import { type KmeansInit, SEEDERS } from '../../kmeans/seeding/index.js';
import { auto } from '../../kmeans/strategies/auto.js';
import { denseSteps } from '../../kmeans/strategy.js';
import type { Clustering } from '../../core/model/centroid-model.js';
import { Random } from '../../core/linalg/random.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  flag,
  oneOf,
  optional,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { warnIf, warnOfClusters } from '../../core/model/warnings.js';
import { isFarFromKmeans } from '../../kmeans/rival.js';
import { type FactoredCentres, assignThroughChain, expandCentres } from './centres.js';
import { type FactorOptions, Factoriser, factorRules } from './factoriser.js';
import { type QuickMeansModel, quickMeansModel } from './model.js';

export interface QuickMeansOptions extends FitOptions, FactorOptions {
  /** The number of clusters. */
  k: number;
  /** 'kmeans-palm4msa' is the baseline: k-means, then one factorisation. Default 'quick-means'. */
  algorithm?: 'quick-means' | 'kmeans-palm4msa' | undefined;
  /** How to choose the starting centres, or the k centres themselves. Default 'k-means++'. */
  init?: KmeansInit | DenseData | undefined;
  /** Whether to factor the centres about the mean of the data. Default true. */
  center?: boolean | undefined;
  /** The most centre updates. Default 50, or 300 for the baseline. */
  maxIterations?: number | undefined;
}

export type QuickMeansResult = QuickMeansModel & Clustering;

function quickMeansRules() {
  return {
    k: wholeNumber(1),
    algorithm: withDefault(oneOf(['quick-means', 'kmeans-palm4msa']), 'quick-means'),
    init: withDefault(initRule(Object.keys(SEEDERS) as KmeansInit[]), 'k-means++'),
    center: withDefault(flag(), true),
    ...factorRules(),
    ...fitRules(),
    maxIterations: optional(wholeNumber(0)),
  };
}

type Settings = Checked<ReturnType<typeof quickMeansRules>>;

/** Between steps the problem's centres are the factored ones. */
class FactoredSteps implements LloydSteps {
  centres!: FactoredCentres;
  passes = 0;

  constructor(
    private readonly problem: DenseProblem,
    private readonly factoriser: Factoriser,
    private readonly origin: Float64Array,
  ) {}

  /** Factors the problem's present centres. */
  *start(report: (fraction: number) => void): Work {
    yield* this.aim();
    yield* this.factoriser.hierarchical(report);
    yield* this.adopt();
  }

  *label(): Work {
    const { scope, data, labels } = this.problem;
    yield* assignThroughChain(scope, this.centres, [data.matrix, 'data'], labels);
    this.passes++;
  }

  *assign(fresh: boolean): Work {
    yield* this.label();
    yield* this.problem.means.follow(fresh);
  }

  hasEmpty(): boolean {
    return this.problem.means.clusters.hasEmpty();
  }

  measureInertia(): Work<number> {
    return this.problem.means.measureCost();
  }

  *update(): Work<number> {
    const { scope, means, k } = this.problem;
    if (this.hasEmpty()) yield* means.refillEmpty();
    // No centre is at its mean, even if its cluster has not changed.
    scope.blockAt(Uint8Array, means.state.fields.stale, k).view().fill(1);
    yield* means.move();
    const before = this.centres.values;
    yield* this.aim(this.clusterShares());
    yield* this.factoriser.refine();
    yield* this.adopt();
    const after = this.centres.values;
    let shift = 0;
    for (let i = 0; i < after.length; i++) shift += (after[i] - before[i]) ** 2;
    return shift;
  }

  /** Each cluster's share of the total weight. */
  private clusterShares(): Float64Array {
    const { scope, means, data, k } = this.problem;
    const { members, summed } = means.clusters.membership.fields;
    const { values, total } = data.weights;
    if (!values)
      return Float64Array.from(scope.blockAt(Int32Array, members, k).view(), (n) => n / total);
    const shares = new Float64Array(k);
    const labels = scope.blockAt(Int32Array, summed, data.rows).view();
    const weights = values.view();
    for (let i = 0; i < labels.length; i++) shares[labels[i]] += weights[i] / total;
    return shares;
  }

  private aim(shares?: Float64Array): Work {
    const {
      origin,
      problem: { scope, means, k },
    } = this;
    const values = loadMatrix(scope, means.centres);
    for (let c = 0, place = 0; c < k; c++) {
      for (let j = 0; j < origin.length; j++) values[place++] -= origin[j];
    }
    return this.factoriser.aim(values, shares);
  }

  private *adopt(): Work {
    const { scope, means } = this.problem;
    this.centres = yield* expandCentres(scope, this.factoriser.read(), this.origin);
    valuesOf(scope, means.centres).set(this.centres.values);
  }
}

function* fit(scope: Scope, source: DenseSource, settings: Settings): Work<QuickMeansResult> {
  const { k, init, algorithm } = settings;
  const isBaseline = algorithm === 'kmeans-palm4msa';
  const factoriser = new Factoriser(scope, k, source.cols, settings);
  const given =
    typeof init === 'object' && copyAsDense(scope, describeCentres(init, k, source.cols));
  const problem = yield* loadProblem(scope, source, settings, given || undefined);
  const { data, means } = problem;
  const { mean } = data.summary;
  // Float32 rows are centred faster about a point that float32 holds.
  const origin = mean.map((x) =>
    !settings.center ? 0 : data.matrix.fields.wide ? x : Math.fround(x),
  );
  const steps = new FactoredSteps(problem, factoriser, origin);
  const stop = stopRule(data, {
    ...settings,
    maxIterations: settings.maxIterations ?? (isBaseline ? 300 : 50),
  });
  const reporter =
    (phase: string, start: number, end: number): Reporter =>
    (iteration, fraction) =>
      scope.report(phase, iteration, start + (end - start) * fraction);
  const factor = (start: number, end: number) =>
    steps.start((fraction) => reporter('factoring', start, end)(0, fraction));

  scope.report('seeding', 0, 0);
  if (given) valuesOf(scope, means.centres).set(valuesOf(scope, given));
  else
    yield* SEEDERS[init as KmeansInit](
      problem,
      new Random(settings.seed),
      reporter('seeding', 0, 0.05),
    );
  let outcome;
  if (isBaseline) {
    outcome = yield* runLloyd(
      denseSteps(problem, yield* auto(problem, stop)),
      stop,
      reporter('iterating', 0.05, 0.3),
    );
    yield* factor(0.3, 1);
    yield* steps.label();
  } else {
    yield* factor(0.05, 0.25);
    outcome = yield* runLloyd(steps, stop, reporter('iterating', 0.25, 1));
  }

  const inertia = yield* means.measureCost();
  const model = quickMeansModel(steps.centres, {
    sizes: means.clusters.readSizes(),
    ...outcome,
    inertia,
  });
  const distances = scope.counted('distances') + steps.passes * data.rows * k;
  const stats = { algorithm, threads: scope.threadsUsed, distances, sweeps: factoriser.sweeps };
  const labels = means.clusters.readLabels();
  const isPoor = yield* isFarFromKmeans(scope, data, labels, steps.centres.values);
  const poor = () =>
    'The factors cannot hold the centres of this data. Raise option sparsity, or use kmeans.';
  const warnings = [
    ...warnOfClusters(model, data.weights.total),
    ...warnIf(isPoor, 'POOR_FIT', poor),
  ];
  scope.report('done', outcome.iterations, 1);
  return Object.assign(model, { labels, stats, warnings });
}

/** k-means whose matrix of centres is a product of sparse factors, which `predict` runs through. */
export const quickMeans: Method<[data: DenseData, options: QuickMeansOptions], QuickMeansResult> =
  /* @__PURE__ */ defineMethod((data, options) => {
    const settings = checkOptions('quickMeans', options, quickMeansRules());
    const source = describeDense(data, 'data');
    requireRows(settings.k, source.rows);
    return { options: settings, work: (scope) => fit(scope, source, settings) };
  });
