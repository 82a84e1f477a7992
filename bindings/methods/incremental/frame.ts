// The loop that all incremental methods share: one centre, then more, with a result for each count.

import { type Dataset, loadDataset } from '../../core/data/dataset.js';
import { fitRules } from '../../core/data/fit-options.js';
import { type DenseData, type Numbers, describeDense, requireRows } from '../../core/data/input.js';
import { readRows } from '../../core/data/rows.js';
import type { Clustering } from '../../core/model/centroid-model.js';
import type { Plan } from '../../core/runtime/driver.js';
import { CentroidalError, describeBytes } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import { wholeNumber } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { warnOfFit } from '../../core/model/warnings.js';
import { Assigner, type ClusterSurvey } from './assigner.js';
import { type NormModel, normModel } from './model.js';
import { type Norm, type Points, findDistinct, makePoints } from './points.js';
import { type Validity, measureValidity } from './validity.js';

/** The path lives on the JavaScript heap, which is far smaller than the machine's memory. */
const MOST_PATH_BYTES = 2 ** 30;

/** A step counts as half done after this many ticks. */
const USUAL_TICKS = 10;

/** A model for one number of clusters. It keeps no labels: `predict` gives them. */
export interface PathStep extends NormModel, Validity {
  k: number;
}

export interface IncrementalResult extends NormModel, Clustering {
  /** The solution at each count from 1 up to k. It ends early if the distinct rows run out. */
  path: PathStep[];
}

export interface Solution {
  /** Rows of float64 values, one after another. */
  centres: Float64Array;
  /** Of the last run of the method's local solver. */
  iterations: number;
  converged: boolean;
}

/** A solution, and how the rows lie to it. */
export interface Stage extends Solution {
  count: number;
  inertia: number;
  clusters: ClusterSurvey[];
}

export interface Frame {
  scope: Scope;
  data: Dataset;
  points: Points;
  k: number;
  /** At the start of each step it holds the stage's labels and distances. A step may overwrite them. */
  assigner: Assigner;
  /** Reports progress within a step, whose length is not known beforehand. */
  tick(): void;
}

export interface Grower {
  /** The centre of all the rows. Default: their mean. */
  first?: Solution;
  /**
   * Returns a solution with more centres, k at most, or nothing if it finds none. What it allocates
   * is released afterwards.
   */
  grow(stage: Stage): Work<Solution | undefined>;
  /** Counted work, for `stats`. */
  counters?(): Record<string, number>;
}

export interface IncrementalMethod {
  algorithm: string;
  norm: Norm;
  start(frame: Frame): Work<Grower>;
}

type FrameSettings = RunOptions & { k: number; weights?: Numbers };

export function frameRules() {
  return { k: wholeNumber(1), ...fitRules() };
}

function requirePathRoom(k: number, cols: number): void {
  const bytes = ((k * (k + 1)) / 2) * (16 * cols + 64);
  if (bytes <= MOST_PATH_BYTES) return;
  throw new CentroidalError(
    'OUT_OF_MEMORY',
    `The centres for every count up to k = ${k} need ${describeBytes(bytes)}. ` +
      'Use kmeans with refine: true.',
  );
}

function* reach({ assigner, points }: Frame, solution: Solution): Work<Stage> {
  const inertia = yield* assigner.assign(solution.centres);
  const clusters = yield* assigner.survey();
  return { ...solution, count: solution.centres.length / points.cols, inertia, clusters };
}

/** Centres beyond the stage's own repeat the first, and so win no row. */
function modelOf({ cols, norm }: Points, stage: Stage, k = stage.count): NormModel {
  const centres = new Float64Array(k * cols);
  centres.set(stage.centres);
  for (let c = stage.count; c < k; c++) centres.copyWithin(c * cols, 0, cols);
  const sizes = Array.from({ length: k }, (_, c) => stage.clusters[c]?.size ?? 0);
  return normModel(norm, centres, cols, { ...stage, sizes });
}

function* climb(frame: Frame, grower: Grower, path: PathStep[]): Work<Stage> {
  const { scope, data, points, k } = frame;
  // With a centre for each distinct row the answer is known, and no solver would reach it exactly.
  const distinct = yield* findDistinct(scope, points, k + 1);
  const exactly = (centres: Float64Array) => ({ centres, iterations: 0, converged: true });
  const onEveryRow = () => exactly(readRows(scope, data.matrix, distinct));
  let solution = grower.first ?? exactly(data.summary.mean);
  for (;;) {
    const isLast = solution.centres.length >= distinct.length * points.cols;
    const stage = yield* reach(frame, isLast ? onEveryRow() : solution);
    const validity = yield* measureValidity(scope, points, stage.centres, stage.clusters);
    path.push(Object.assign(modelOf(points, stage), { k: stage.count }, validity));
    scope.report('growing', stage.count, stage.count / (k + 1));
    if (isLast || stage.count >= k) return stage;
    const release = scope.mark();
    const next = stage.count + 1 === distinct.length ? onEveryRow() : yield* grower.grow(stage);
    release();
    if (!next) return yield* reach(frame, stage);
    solution = next;
  }
}

/** Checks the data, and plans a fit by a method whose options have been checked. */
export function planIncremental(
  rows: DenseData,
  settings: FrameSettings,
  method: IncrementalMethod,
): Plan<IncrementalResult> {
  const { k } = settings;
  const source = describeDense(rows, 'data');
  requireRows(k, source.rows);
  requirePathRoom(k, source.cols);
  function* work(scope: Scope): Work<IncrementalResult> {
    const data = yield* loadDataset(scope, source, settings.weights);
    const weights = data.weights.values;
    const points = yield* makePoints(scope, data.matrix, method.norm, { weights });
    const path: PathStep[] = [];
    let [count, ticks] = [0, 0];
    function tick(): void {
      const reached = path.at(-1)?.k ?? 0;
      [count, ticks] = [reached, reached === count ? ticks + 1 : 1];
      scope.report('growing', count, (count + ticks / (ticks + USUAL_TICKS)) / (k + 1));
    }
    const frame = { scope, data, points, k, assigner: new Assigner(scope, points), tick };
    scope.report('growing', 0, 0);
    const grower = yield* method.start(frame);
    const stage = yield* climb(frame, grower, path);
    const labels = frame.assigner.readLabels();
    const stats = {
      algorithm: method.algorithm,
      threads: scope.threadsUsed,
      distances: scope.counted('distances'),
      ...grower.counters?.(),
    };
    scope.report('done', stage.count, 1);
    const model = modelOf(points, stage, k);
    return Object.assign(model, {
      labels,
      stats,
      warnings: warnOfFit(model, data.weights.total),
      path,
    });
  }
  return { options: settings, work };
}
