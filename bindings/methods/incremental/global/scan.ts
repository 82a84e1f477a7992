// Every row as a candidate centre, with bounds from the principal axes (Lai and Huang, 2010).

import {
  type DenseMatrix,
  allocateMatrix,
  storeMatrix,
  valuesOf,
  wideBlockOf,
} from '../../../core/data/dense.js';
import { copyRows } from '../../../core/data/rows.js';
import {
  centrePicked,
  limitPicked,
  scanCandidates,
  sketchPicked,
} from '../../../generated/incremental-search.js';
import { CandidateScan } from '../../../generated/structs.js';
import { blockEigen } from '../../../core/linalg/block-eigen.js';
import { multiply, productOf } from '../../../core/linalg/product.js';
import { rankValues } from '../../../core/linalg/rank.js';
import type { Block } from '../../../core/runtime/block.js';
import { type Work, job } from '../../../core/runtime/job.js';
import type { Scope } from '../../../core/runtime/scope.js';
import type { Struct } from '../../../core/runtime/struct.js';
import type { Frame, Stage } from '../frame.js';
import { itemsPerTick, keepApart, rankGains } from '../trials.js';

const MOST_AXES = 7;
/** The axes taken hold this share of the squared eigenvalues, if so few can. */
const ENERGY = 0.9999;

/** The leading axes of centred rows, as rows. They need only be orthonormal, so rough ones do. */
function* findAxes(scope: Scope, centred: DenseMatrix, wanted?: number): Work<Float64Array> {
  const { rows, cols } = centred.fields;
  const operator = {
    size: cols,
    cost: 8 * rows * cols,
    *apply(block: DenseMatrix, out: DenseMatrix) {
      const images = yield* productOf(scope, centred, block);
      yield* multiply(scope, centred, images, out, { transposeLeft: true });
    },
  };
  const count = Math.min(cols, wanted ?? MOST_AXES + 1);
  const release = scope.mark();
  const pairs = yield* blockEigen(scope, operator, { count, tolerance: 1e-5, maxIterations: 15 });
  let total = 0;
  const energies = pairs.values.map((value) => (total += value * value));
  const enough = energies.findIndex((energy) => energy >= ENERGY * total) + 1;
  const taken = wanted ? count : Math.max(1, Math.min(enough, MOST_AXES, cols - 1));
  const vectors = valuesOf(scope, pairs.vectors);
  const axes = Float64Array.from(
    { length: taken * cols },
    (_, i) => vectors[(i % cols) * count + Math.floor(i / cols)],
  );
  release();
  return axes;
}

/** Sorts the picks by their projection on an axis. */
function* sortPicks(
  scope: Scope,
  rows: DenseMatrix,
  picks: Block<Int32Array>,
  axis: Float64Array,
): Work {
  const release = scope.mark();
  const projections = yield* productOf(scope, rows, storeMatrix(scope, axis, 1));
  const order = yield* rankValues(scope, wideBlockOf(scope, projections), 0, false);
  const view = picks.view();
  view.set(order.view().map((place) => view[place]));
  release();
}

export class BoundedScan {
  private constructor(
    private readonly frame: Frame,
    private readonly task: Struct<CandidateScan>,
    private readonly picks: Block<Int32Array>,
    private readonly gains: Block<Float64Array>,
  ) {}

  /** Rows that weigh nothing are left out. */
  static *prepare(frame: Frame, passes: number, axisCount?: number): Work<BoundedScan> {
    const { scope, data, assigner } = frame;
    const { cols, summary } = data;
    yield* assigner.assign(summary.mean);
    const [{ largest }] = yield* assigner.survey();
    const picks = assigner.listMembers(0);
    const count = picks.length;
    const gains = scope.array(Float64Array, count);
    const rows = allocateMatrix(scope, count, cols);
    const task = scope.struct(CandidateScan, {
      source: data.matrix,
      weights: data.weights.values,
      picks,
      rows,
      origin: scope.arrayOf(Float64Array, summary.mean),
      scale: 1 / Math.sqrt(largest || 1),
      axes: 0,
      axisCount: 0,
      sketches: 0,
      centres: rows,
      labels: assigner.labels,
      squares: scope.array(Float64Array, count),
      largest,
      passes,
      first: 0,
      gains,
      means: 0,
    });
    yield job(centrePicked, task, count, 16 * cols + 50);
    const axes = yield* findAxes(scope, rows, axisCount);
    yield* sortPicks(scope, rows, picks, axes.subarray(0, cols));
    task.set('axes', scope.arrayOf(Float64Array, axes));
    task.set('axisCount', axes.length / cols);
    task.set('sketches', scope.zeroed(Float32Array, (count + 8) * (axes.length / cols + 2)));
    yield job(sketchPicked, task, count, 16 * (axes.length + cols) + 100);
    return new BoundedScan(frame, task, picks, gains);
  }

  get axisCount(): number {
    return this.task.fields.axisCount;
  }

  /** The `most` best candidates that are farther apart than a row is from its centre on average. */
  *choose(stage: Stage, most: number): Work<Float64Array> {
    const { scope, data, points } = this.frame;
    const { gains, items, centres } = yield* this.score(stage, most > 1);
    const ranked = (yield* rankGains(scope, gains)).map((row) => items[row]);
    if (ranked.length === 0) return new Float64Array(0);
    if (!centres) return yield* this.scan(ranked[0], 1, true);
    const candidates = copyRows(centres, data.cols, ranked);
    const reach = stage.inertia / data.weights.total;
    return copyRows(
      candidates,
      data.cols,
      yield* keepApart(scope, points, candidates, reach, most),
    );
  }

  /** Gives each row's gain, and its item: its place among the `centres`, if those are wanted. */
  *score(stage: Stage, wantsCentres: boolean) {
    const { scope, data } = this.frame;
    const { task } = this;
    const count = task.fields.rows.fields.rows;
    task.set('centres', storeMatrix(scope, stage.centres, data.cols));
    task.set(
      'largest',
      stage.clusters.reduce((most, { largest }) => Math.max(most, largest), 0),
    );
    yield job(limitPicked, task, count, 16 * data.cols + 100);
    const centres = yield* this.scan(0, count, wantsCentres);
    const [gains, items] = [new Float64Array(data.rows), new Int32Array(data.rows)];
    const found = this.gains.view();
    this.picks.view().forEach((row, item) => {
      gains[row] = found[item];
      items[row] = item;
    });
    return { gains, items, centres: wantsCentres ? centres : undefined };
  }

  private *scan(first: number, count: number, wantsCentres: boolean): Work<Float64Array> {
    const { scope, tick } = this.frame;
    const { task, gains } = this;
    const { rows, cols } = task.fields.rows.fields;
    const means = wantsCentres ? scope.array(Float64Array, count * cols) : undefined;
    const cost = task.fields.passes * rows * (2 * this.axisCount + cols);
    const step = itemsPerTick(cost);
    for (let done = 0; done < count; done += step) {
      if (done > 0) tick();
      task.set('first', first + done);
      task.set('gains', gains.part(done));
      task.set('means', means?.part(done * cols));
      yield job(scanCandidates, task, Math.min(step, count - done), cost);
    }
    return means?.load() ?? new Float64Array(0);
  }
}
