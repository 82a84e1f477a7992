// What every kind of map shares: neurons in Wasm memory, the rates of an epoch, and the epoch itself.

import { requireScale } from '../../core/data/dataset.js';
import { type DenseMatrix, allocateMatrix, copyWide, loadMatrix } from '../../core/data/dense.js';
import { fitRules } from '../../core/data/fit-options.js';
import type { DenseSource } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import {
  NEURON_PANEL,
  OPEN_GATE,
  packNeurons,
  trainNeurons,
  unpackNeurons,
} from '../../generated/som.js';
import { NeuronSet, SomEpochTask, SomNetwork } from '../../generated/structs.js';
import { Random } from '../../core/linalg/random.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import {
  type Rule,
  optional,
  realNumber,
  rule,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import type { GivenFields, Struct } from '../../core/runtime/struct.js';

export type Network = Struct<SomNetwork>;
export type Neurons = Struct<NeuronSet>;

export interface TrainingOptions extends RunOptions {
  /** The same seed gives the same result. Default 0. */
  seed?: number | undefined;
  /** The epochs. All are run, since the rates fall over them. Default: by the number of rows. */
  maxIterations?: number | undefined;
  /** The winner's rate in the first epoch, from 0 to 1. It falls linearly. Default 0.5. */
  learningRate?: number | undefined;
  /** The neighbourhood's width at the start, at least 1. It falls by 1 in all. Default 1, or 2 on most grids. */
  sigma?: number | undefined;
}

/** The default epochs compare at most this many values in all, which takes a few minutes. */
const MOST_COMPARISONS = 2e11;
const LEAST_EPOCHS = 3;

const SLICES_PER_REPORT = 1000;

/** The thesis's epochs, or fewer where an epoch compares so many values. */
export function affordableEpochs(usual: number, comparisons: number): number {
  return Math.min(usual, Math.max(Math.floor(MOST_COMPARISONS / comparisons), LEAST_EPOCHS));
}

export function positiveRule(): Rule<number> {
  return rule('a positive number', (value) => Number.isFinite(value) && Number(value) > 0);
}

export function trainingRules() {
  return {
    seed: fitRules().seed,
    maxIterations: optional(wholeNumber(0)),
    learningRate: withDefault(realNumber(0, 1), 0.5),
    sigma: withDefault(realNumber(1), 1),
  };
}

/** The learning rate of a neuron at some distance from the winner, in the grid or graph. */
export type Falloff = (distance: number) => number;

export function gaussian(height: number, sigma: number): Falloff {
  return (distance) =>
    distance === 0 ? height : height * Math.exp(-((distance / sigma) ** 2) / 2);
}

/** Epochs count from 1. The thesis prints the rate (T - t) / t, which diverges. */
export function falloffAt(
  start: { learningRate: number; sigma: number },
  epoch: number,
  epochs: number,
): Falloff {
  return gaussian(start.learningRate * (1 - (epoch - 1) / epochs), start.sigma - epoch / epochs);
}

/** Checks a float64 copy of the caller's rows. */
export function* checkRows(scope: Scope, rows: DenseMatrix, name: string): Work {
  requireScale(name, (yield* summarize(scope, rows, name)).largest);
}

export function* loadRows(scope: Scope, source: DenseSource): Work<DenseMatrix> {
  const rows = copyWide(scope, source);
  yield* checkRows(scope, rows, source.name);
  return rows;
}

/** An empty set, with room for `most` neurons. */
export function allocateNeurons(scope: Scope, most: number, cols: number): Neurons {
  const values = scope.array(Float64Array, cols * NEURON_PANEL * Math.ceil(most / NEURON_PANEL));
  return scope.struct(NeuronSet, { values, count: 0, cols });
}

export function storeNeurons(scope: Scope, matrix: DenseMatrix): Neurons {
  const neurons = allocateNeurons(scope, matrix.fields.rows, matrix.fields.cols);
  scope.call(packNeurons, neurons, matrix);
  return neurons;
}

export function neuronsAsRows(scope: Scope, neurons: Neurons): DenseMatrix {
  const matrix = allocateMatrix(scope, neurons.read('count'), neurons.fields.cols);
  scope.call(unpackNeurons, neurons, matrix.fields.data);
  return matrix;
}

/** Row-major values. */
export function readNeurons(scope: Scope, neurons: Neurons): Float64Array {
  const release = scope.mark();
  const values = loadMatrix(scope, neuronsAsRows(scope, neurons));
  release();
  return values;
}

/** `topology` has the fields of a grid or those of families. */
export function makeNetwork(
  scope: Scope,
  rows: DenseMatrix,
  neurons: Neurons,
  seed: number,
  topology: Partial<GivenFields<SomNetwork>> & Pick<SomNetwork, 'mostPairs'>,
): Network {
  return scope.struct(SomNetwork, {
    rows,
    neurons,
    gridCols: 0,
    reachRows: 0,
    reachCols: 0,
    familySize: 0,
    links: 0,
    rates: 0,
    order: scope.array(Int32Array, rows.fields.rows),
    key: new Random(seed).bits(),
    draws: 0,
    gate: OPEN_GATE,
    progress: 0,
    updates: 0,
    ...topology,
  });
}

/** Presents every row once, in a new random order, in slices short enough to pause between. */
export function* runEpoch(
  scope: Scope,
  network: Network,
  rates: Float64Array,
  report?: (fraction: number) => void,
): Work {
  const { rows, cols } = network.fields.rows.fields;
  const release = scope.mark();
  network.set('rates', scope.arrayOf(Float64Array, rates));
  const task = scope.struct(SomEpochTask, { network, done: 0 });
  const cost =
    4 * (cols + 1) * network.fields.neurons.read('count') +
    20 * (cols + 4) * network.fields.mostPairs;
  const slice = chunkSize(cost / 4);
  for (let done = 0; done < rows; done += slice) {
    if (done > 0 && done % (SLICES_PER_REPORT * slice) === 0) report?.(done / rows);
    task.set('done', done);
    yield job(trainNeurons, task, Math.min(slice, rows - done), cost, slice);
  }
  release();
}
