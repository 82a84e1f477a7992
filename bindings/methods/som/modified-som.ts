// The modified SOM, and its recursive form (Mohebi, "Nonsmooth optimization models and algorithms for
// data clustering and visualization", 2015, Algorithms 13 and 14).

import {
  type DenseMatrix,
  allocateMatrix,
  copyWide,
  toRows,
  valuesOf,
} from '../../core/data/dense.js';
import { type DenseData, describeDense, invalidData } from '../../core/data/input.js';
import {
  NO_LINK,
  SEARCH_OVER,
  plantFamilies,
  resetOrder,
  startParentSearch,
  sumNeuronDistances,
  sweepParentSearches,
} from '../../generated/som.js';
import { DistinctnessTask, type ParentSearch, ParentSweepTask } from '../../generated/structs.js';
import { defineMethod } from '../../core/runtime/driver.js';
import { describe } from '../../core/runtime/errors.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  formerly,
  optional,
  realNumber,
  runRules,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { type RobustOption, pickBulk, robustRule } from '../../kmeans/far-rows.js';
import {
  type FamilyOptions,
  betaRule,
  choices,
  familyRates,
  familyRules,
  makeFamilies,
  makeSearch,
  roundsRule,
  spreadRule,
} from './families.js';
import { type Link, type ModifiedSomModel, familyModel } from './model.js';
import {
  type Network,
  type Neurons,
  type TrainingOptions,
  affordableEpochs,
  checkRows,
  falloffAt,
  loadRows,
  readNeurons,
  runEpoch,
  trainingRules,
} from './network.js';
import { type Quantization, distortionWeight, survey } from './survey.js';

export interface ModifiedSomOptions extends TrainingOptions, FamilyOptions, RobustOption {
  /** A cluster's core radius over its radius, or a list to try. Default 0.05 to 0.6 by 0.05. */
  beta?: number | readonly number[] | undefined;
  /** The most rounds of splitting and merging, up to 10. Default 5; 6 above 2,000 rows. */
  maxRounds?: number | undefined;
  /** @deprecated Use `maxRounds`. */
  rounds?: number | undefined;
  /** Clusters merge if their balls overlap when scaled by this. The thesis prints 1. Default: `beta`. */
  mergeFactor?: number | undefined;
}

export interface ModifiedSomResult extends ModifiedSomModel, Quantization {
  /** The family of each row's neuron. */
  families: Int32Array;
  /** The sum of the distances between neurons, each pair counted once. */
  distinctness: number;
  /** The split-and-merge that was kept: its means, and the inertia of its own clusters. */
  start: { beta: number; parents: number[][]; inertia: number };
}

function modifiedRules() {
  return {
    beta: withDefault(
      choices(betaRule()),
      Array.from({ length: 12 }, (_, i) => (i + 1) / 20),
    ),
    maxRounds: formerly('rounds', optional(roundsRule())),
    mergeFactor: optional(realNumber(0)),
    spread: optional(spreadRule()),
    robust: robustRule(),
    ...familyRules(),
    ...trainingRules(),
    ...runRules(),
  };
}

type Settings = Checked<ReturnType<typeof modifiedRules>>;

function usualEpochs(rows: number): number {
  if (rows < 1000 || rows >= 50_000) return 20;
  return rows < 10_000 ? 30 : 40;
}

/** Runs a search for each beta, side by side, and returns the first with the least cost. */
export function* findParents(
  scope: Scope,
  rows: DenseMatrix,
  settings: Pick<Settings, 'beta' | 'maxRounds' | 'mergeFactor'>,
): Work<Struct<ParentSearch>> {
  const rounds = settings.maxRounds ?? (rows.fields.rows > 2000 ? 6 : 5);
  const searches = [];
  for (const beta of settings.beta) {
    const search = makeSearch(scope, rows, {
      beta,
      mergeFactor: settings.mergeFactor ?? beta,
      rounds,
    });
    scope.call(startParentSearch, search);
    searches.push(search);
    yield;
  }
  const stepCost = 12 * rows.fields.cols + 100;
  const steps = Math.min(chunkSize(stepCost / 4), 4 * rows.fields.rows);
  const addresses = scope.arrayOf(
    Uint32Array,
    searches.map(({ address }) => address),
  );
  const task = scope.struct(ParentSweepTask, { searches: addresses, steps });
  while (searches.some((search) => search.read('pass') !== SEARCH_OVER)) {
    yield job(sweepParentSearches, task, searches.length, steps * stepCost);
  }
  return searches.reduce((best, next) => (next.read('cost') < best.read('cost') ? next : best));
}

function readLinks(scope: Scope, network: Network, parents: number): Link[] {
  const lengths = scope.blockAt(Uint8Array, network.fields.links, parents ** 2).view();
  const links: Link[] = [];
  for (let first = 0; first < parents; first++) {
    for (let second = first + 1; second < parents; second++) {
      const length = lengths[first * parents + second];
      if (length !== NO_LINK) links.push([first, second, length]);
    }
  }
  return links;
}

function* measureDistinctness(scope: Scope, neurons: Neurons): Work<number> {
  const count = neurons.read('count');
  const sums = scope.array(Float64Array, count);
  const task = scope.struct(DistinctnessTask, { neurons, sums });
  yield job(sumNeuronDistances, task, count, 4 * count * (neurons.fields.cols + 4));
  return sums.view().reduce((total, sum) => total + sum, 0);
}

function* fitFamilies(
  scope: Scope,
  matrix: DenseMatrix,
  settings: Settings,
  share: (fraction: number) => number,
): Work<ModifiedSomResult> {
  const { rows, cols } = matrix.fields;
  scope.report('seeding', 0, share(0));
  // A cluster's core is a share of its largest distance, so one far row would make it hold all others.
  const bulk = settings.robust ? yield* pickBulk(scope, matrix) : matrix;
  const search = yield* findParents(scope, bulk, settings);
  const parentCount = search.read('parentCount');
  const network = makeFamilies(scope, matrix, parentCount, settings);
  const { neurons, familySize } = network.fields;
  const spread = settings.spread ?? (rows < 10_000 ? 1.5 : 2.5);
  scope.call(plantFamilies, network, search, spread, settings.linkLimit);
  yield;
  const parents = toRows(readNeurons(scope, neurons), cols).filter((_, i) => i % familySize === 0);

  const epochs =
    settings.maxIterations ??
    affordableEpochs(usualEpochs(rows), rows * cols * parentCount * familySize);
  scope.call(resetOrder, network);
  for (let epoch = 1; epoch <= epochs; epoch++) {
    const report = (done: number) =>
      scope.report('iterating', epoch, share((epoch - 1 + done) / (epochs + 1)));
    yield* runEpoch(
      scope,
      network,
      familyRates(settings, falloffAt(settings, epoch, epochs)),
      report,
    );
    report(1);
  }

  const weights = familyRates(settings, distortionWeight);
  const found = yield* survey(scope, network, weights, { algorithm: 'modified-som', epochs });
  const { quantization } = found;
  quantization.stats.refusedSplits = search.read('refused');
  const distinctness = yield* measureDistinctness(scope, neurons);
  const model = familyModel(found, familySize, readLinks(scope, network, parentCount));
  return Object.assign(model, quantization, {
    families: quantization.labels.map((label) => Math.floor(label / familySize)),
    distinctness,
    start: { beta: search.fields.beta, parents, inertia: search.read('cost') },
  });
}

/** Vector quantisation that picks its own number of prototypes, in families around dense places. */
export const modifiedSom = /* @__PURE__ */ defineMethod(
  (data: DenseData, options?: ModifiedSomOptions) => {
    const settings = checkOptions('modifiedSom', options, modifiedRules());
    const source = describeDense(data, 'data');
    function* work(scope: Scope): Work<ModifiedSomResult> {
      const result = yield* fitFamilies(
        scope,
        yield* loadRows(scope, source),
        settings,
        (done) => done,
      );
      scope.report('done', result.iterations, 1);
      return result;
    }
    return { options: settings, work };
  },
);

function followedBy(scope: Scope, set: DenseMatrix, neurons: number[][]): DenseMatrix {
  const { rows, cols } = set.fields;
  const joined = allocateMatrix(scope, rows + neurons.length, cols);
  const values = valuesOf(scope, joined);
  values.set(valuesOf(scope, set));
  neurons.forEach((neuron, i) => values.set(neuron, (rows + i) * cols));
  return joined;
}

/** `modifiedSom` on each set of rows in turn, followed by the last fit's neurons. Returns the last fit. */
export const recursiveSom = /* @__PURE__ */ defineMethod(
  (sets: readonly DenseData[], options?: ModifiedSomOptions) => {
    const settings = checkOptions('recursiveSom', options, modifiedRules());
    if (!Array.isArray(sets) || sets.length === 0) {
      throw invalidData(
        `sets must be an array of one or more sets of rows; got ${describe(sets)}.`,
      );
    }
    const { cols } = describeDense(sets[0], 'sets[0]');
    const sources = Array.from(sets, (set, i) => describeDense(set, `sets[${i}]`, cols));
    function* work(scope: Scope): Work<ModifiedSomResult> {
      const matrices = sources.map((source) => copyWide(scope, source));
      for (const [i, { name }] of sources.entries()) yield* checkRows(scope, matrices[i], name);
      const share = (index: number) => (done: number) => (index + done) / matrices.length;
      const release = scope.mark();
      let result = yield* fitFamilies(scope, matrices[0], settings, share(0));
      for (let i = 1; i < matrices.length; i++) {
        release();
        const rows = followedBy(scope, matrices[i], result.centroids);
        result = yield* fitFamilies(scope, rows, settings, share(i));
      }
      scope.report('done', result.iterations, 1);
      return result;
    }
    return { options: settings, work };
  },
);
