// Kohonen's map, and its constrained forms (Mohebi, "Nonsmooth optimization models and algorithms for
// data clustering and visualization", 2015, Algorithms 1, 6 and 7).

import { boundingBox } from '../../core/data/columns.js';
import { type DenseMatrix, allocateMatrix, valuesOf } from '../../core/data/dense.js';
import {
  type DenseData,
  type DenseSource,
  describeDense,
  isCount,
  requireRows,
} from '../../core/data/input.js';
import { HYPERBOLIC_GATE, OPEN_GATE, SLIDING_GATE, resetOrder } from '../../generated/som.js';
import type { SomNetwork } from '../../generated/structs.js';
import { isListOf } from '../../core/model/fields.js';
import { Random } from '../../core/linalg/random.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  checkOptions,
  invalidOption,
  oneOf,
  optional,
  realNumber,
  rule,
  runRules,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type RobustOption, pickBulk, robustRule } from '../../kmeans/far-rows.js';
import { type Grid, gridOf, gridWindow, windowRates } from './grid.js';
import { type SomModel, gridModel } from './model.js';
import {
  type TrainingOptions,
  affordableEpochs,
  falloffAt,
  loadRows,
  makeNetwork,
  positiveRule,
  runEpoch,
  storeNeurons,
  trainingRules,
} from './network.js';
import { type Quantization, distortionWeight, survey } from './survey.js';

const MOST_SIDE = 256;

/** A wider neighbourhood keeps a map in order, but would pull a few prototypes off their clusters. */
const LEAST_MAP_NEURONS = 64;

export interface SomOptions extends TrainingOptions, RobustOption {
  /** The side of a square grid, or its rows and columns; 256 at most. Default: by the number of rows. */
  grid?: number | readonly [rows: number, cols: number] | undefined;
  /** In place of `grid`: the squarest grid with exactly this many neurons. */
  k?: number | undefined;
  /** Neurons within this many steps of the winner are its neighbours. Default: 2 or 3. */
  radius?: number | undefined;
  /** How far neighbours are held back; 'none' is the plain map. Default 'hyperbolic', or 'sigmoid' for two columns. */
  schedule?: 'none' | 'linear' | 'hyperbolic' | 'sigmoid' | undefined;
  /** Where the constraint starts, or the sigmoid is halfway. Default: half the epochs, or for 'hyperbolic' a fortieth, at least 2. */
  constraintEpoch?: number | undefined;
  /** From 0 to 1. Default 0.83. */
  sigmoidHeight?: number | undefined;
  /** In epochs. Default: a quarter of them. */
  sigmoidWidth?: number | undefined;
}

export interface SomResult extends SomModel, Quantization {
  /** The share of rows whose two nearest neurons are not adjacent on the grid. */
  topographicError: number;
}

/** Table 6.1 of the thesis. */
const SIZES = [
  { below: 1000, side: 10, radius: 2, epochs: 200 },
  { below: 10_000, side: 15, radius: 3, epochs: 300 },
  { below: 50_000, side: 20, radius: 2, epochs: 300 },
  { below: 80_000, side: 15, radius: 3, epochs: 100 },
  { below: Infinity, side: 25, radius: 3, epochs: 30 },
];

function somRules() {
  const isSide = (value: unknown) => isCount(value) && value >= 1 && value <= MOST_SIDE;
  return {
    grid: optional(
      rule<number | [number, number]>(
        `a whole number from 1 to ${MOST_SIDE}, or two as [rows, cols]`,
        (value) => isSide(value) || isListOf(value, 2, isSide),
      ),
    ),
    k: optional(wholeNumber(1, MOST_SIDE ** 2)),
    radius: optional(wholeNumber(0)),
    schedule: optional(oneOf(['none', 'linear', 'hyperbolic', 'sigmoid'] as const)),
    constraintEpoch: optional(realNumber(0)),
    sigmoidHeight: withDefault(realNumber(0, 1), 0.83),
    sigmoidWidth: optional(positiveRule()),
    ...trainingRules(),
    sigma: optional(realNumber(1)),
    robust: robustRule(),
    ...runRules(),
  };
}

/** Checks the options, and fills in those that depend on the data. */
export function somSettings(given: SomOptions | undefined, { rows, cols }: DenseSource) {
  const options = checkOptions('selfOrganizingMap', given, somRules());
  if (options.k !== undefined) {
    if (options.grid !== undefined)
      throw invalidOption('k', 'left out if grid is given', options.k);
    requireRows(options.k, rows);
  }
  const usual = SIZES[SIZES.findIndex(({ below }) => rows < below)];
  const sides = [options.grid ?? usual.side].flat();
  const grid = options.k ? gridOf(options.k) : { rows: sides[0], cols: sides[1] ?? sides[0] };
  const epochs =
    options.maxIterations ?? affordableEpochs(usual.epochs, rows * cols * grid.rows * grid.cols);
  const schedule = options.schedule ?? (cols === 2 ? 'sigmoid' : 'hyperbolic');
  const isMap = options.k === undefined && grid.rows * grid.cols >= LEAST_MAP_NEURONS;
  return {
    ...options,
    grid,
    // The sigmoid schedule is the one whose order a wider neighbourhood harms.
    sigma: options.sigma ?? (isMap && schedule !== 'sigmoid' ? 2 : 1),
    radius: options.radius ?? usual.radius,
    epochs,
    schedule,
    constraintEpoch:
      options.constraintEpoch ??
      (schedule === 'hyperbolic' ? Math.max(epochs / 40, 2) : epochs / 2),
    sigmoidWidth: options.sigmoidWidth ?? epochs / 4,
  };
}

type Settings = ReturnType<typeof somSettings>;

/** Equations 6.10 to 6.12, in the terms of the kernel's `gateThreshold`. */
export function gateAt(settings: Settings, epoch: number): Pick<SomNetwork, 'gate' | 'progress'> {
  const { schedule, constraintEpoch, epochs, sigmoidHeight, sigmoidWidth } = settings;
  const elapsed = epoch - constraintEpoch;
  if (schedule === 'sigmoid') {
    return {
      gate: SLIDING_GATE,
      progress: 0.5 + sigmoidHeight * Math.tanh(elapsed / sigmoidWidth),
    };
  }
  if (schedule === 'none' || elapsed < 0) return { gate: OPEN_GATE, progress: 0 };
  if (schedule === 'hyperbolic') return { gate: HYPERBOLIC_GATE, progress: elapsed };
  return { gate: SLIDING_GATE, progress: elapsed > 0 ? elapsed / (epochs - constraintEpoch) : 0 };
}

function* scatterInBox(
  scope: Scope,
  rows: DenseMatrix,
  grid: Grid,
  seed: number,
): Work<DenseMatrix> {
  const { low, high } = yield* boundingBox(scope, rows);
  const random = new Random(seed);
  const matrix = allocateMatrix(scope, grid.rows * grid.cols, low.length);
  for (let neuron = 0; neuron < matrix.fields.rows; neuron++) {
    const values = valuesOf(scope, matrix).subarray(neuron * low.length);
    for (let j = 0; j < low.length; j++) values[j] = low[j] + random.uniform() * (high[j] - low[j]);
    yield;
  }
  return matrix;
}

function* fitMap(scope: Scope, source: DenseSource, settings: Settings): Work<SomResult> {
  const { grid, epochs, seed } = settings;
  const rows = yield* loadRows(scope, source);
  const what = `A grid of ${grid.rows} x ${grid.cols} neurons in ${source.cols} columns`;
  scope.requireRoom(32 * grid.rows * grid.cols * source.cols, what, 'Use a smaller grid.');
  const bulk = settings.robust ? yield* pickBulk(scope, rows) : rows;
  const neurons = storeNeurons(scope, yield* scatterInBox(scope, bulk, grid, seed));
  const near = gridWindow(grid, settings.radius);
  const network = makeNetwork(scope, rows, neurons, seed, near);
  scope.call(resetOrder, network);
  for (let epoch = 1; epoch <= epochs; epoch++) {
    const { gate, progress } = gateAt(settings, epoch);
    network.set('gate', gate);
    network.set('progress', progress);
    const report = (done: number) =>
      scope.report('iterating', epoch, (epoch - 1 + done) / (epochs + 1));
    yield* runEpoch(scope, network, windowRates(near, falloffAt(settings, epoch, epochs)), report);
    report(1);
  }

  // The distortion takes in the whole grid.
  const whole = gridWindow(grid, Infinity);
  for (const name of ['reachRows', 'reachCols', 'mostPairs'] as const)
    network.set(name, whole[name]);
  const algorithm = settings.schedule === 'none' ? 'plain' : settings.schedule;
  const found = yield* survey(scope, network, windowRates(whole, distortionWeight), {
    algorithm,
    epochs,
  });
  const { quantization, topographicError } = found;
  scope.report('done', epochs, 1);
  return Object.assign(gridModel(found, grid), quantization, { topographicError });
}

/** Prototypes on a grid, trained so that neighbours on the grid lie near each other in the data. */
export const selfOrganizingMap = /* @__PURE__ */ defineMethod(
  (data: DenseData, options?: SomOptions) => {
    const source = describeDense(data, 'data');
    const settings = somSettings(options, source);
    return { options: settings, work: (scope: Scope) => fitMap(scope, source, settings) };
  },
);
