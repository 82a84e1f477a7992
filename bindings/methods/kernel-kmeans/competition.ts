// The state of competitive learning, and an epoch of it, a row or a batch at a time.

import { type DenseMatrix, valuesOf, matrixAt } from '../../core/data/dense.js';
import { indexRange, pickRows } from '../../core/data/rows.js';
import {
  competeInTurn,
  measurePrototypes,
  pullPrototypes,
  replayWins,
} from '../../generated/kernel-kmeans.js';
import {
  Competition,
  Operand,
  PrototypeMeasureTask,
  PrototypePullTask,
} from '../../generated/structs.js';
import { Clusters } from '../../kmeans/clusters.js';
import type { FeatureSpace } from '../../core/linalg/feature-space.js';
import { linesOf, productOf } from '../../core/linalg/product.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import { inSteps } from '../../core/runtime/slices.js';
import type { Struct } from '../../core/runtime/struct.js';
import { addTerms, pickWinners, zeroMatrix } from './prototypes.js';

/** The learning rate after this many steps of the epoch. It falls geometrically. */
export type Schedule = (steps: number) => number;

export class Competitors {
  readonly state: Struct<Competition>;
  /** Over the rows in exact KCL. Otherwise they are the prototypes' features. */
  readonly coefficients: DenseMatrix;
  private readonly squares: Block<Float64Array>;
  private readonly counts: Block<Float64Array>;
  private readonly order: Block<Int32Array>;
  private readonly shifts: Block<Float64Array>;
  private readonly measuring: Struct<PrototypeMeasureTask>;

  /** `lines` is the kernel matrix if `exact`, or else the rows' features. */
  constructor(
    private readonly space: FeatureSpace,
    lines: DenseMatrix,
    private readonly k: number,
    exact: boolean,
  ) {
    const { scope, rows, diagonal } = space;
    const { cols } = lines.fields;
    const [prototypes, oldPrototypes] = [zeroMatrix(scope, k, cols), zeroMatrix(scope, k, cols)];
    this.coefficients = exact ? zeroMatrix(scope, k, cols) : prototypes;
    this.squares = scope.array(Float64Array, k);
    this.counts = scope.zeroed(Float64Array, k);
    this.order = scope.array(Int32Array, rows);
    this.shifts = scope.array(Float64Array, k);
    this.state = scope.struct(Competition, {
      lines,
      exact,
      prototypes,
      operand: scope.struct(Operand, linesOf(prototypes, true).operand),
      diagonal,
      squares: this.squares,
      counts: this.counts,
      order: this.order,
      winners: exact ? scope.array(Int32Array, rows) : 0,
      rates: exact ? scope.array(Float64Array, rows) : 0,
      line: scope.array(Float64Array, cols),
      products: scope.array(Float64Array, k),
    });
    this.measuring = scope.struct(PrototypeMeasureTask, {
      state: this.state,
      coefficients: this.coefficients,
      oldCoefficients: exact ? zeroMatrix(scope, k, cols) : oldPrototypes,
      oldPrototypes,
      shifts: this.shifts,
    });
  }

  /** Each prototype starts as the mean of its rows, which count as wins. */
  *start(labels: Int32Array): Work {
    const { scope, rows } = this.space;
    const { lines, exact, prototypes } = this.state.fields;
    const sizes = this.counts.view();
    labels.forEach((c) => sizes[c]++);
    const factors = new Float64Array(rows).map((_, row) => 1 / sizes[labels[row]]);
    if (exact) {
      const coefficients = valuesOf(scope, this.coefficients);
      labels.forEach((c, row) => (coefficients[c * rows + row] = factors[row]));
    }
    yield* addTerms(
      scope,
      lines,
      { lines: indexRange(0, rows), owners: labels, factors },
      prototypes,
    );
    yield* this.measure();
  }

  setOrder(order: Int32Array): void {
    this.order.view().set(order);
  }

  *stepByRows(rateAfter: Schedule): Work {
    const { scope, rows } = this.space;
    const { lines, exact } = this.state.fields;
    const cooling = rateAfter(1) / rateAfter(0);
    const step = chunkSize(4 * lines.fields.cols * (exact ? 2 : this.k + 3) + 20 * this.k);
    yield* inSteps(rows, step, (first, end) => {
      scope.call(competeInTurn, this.state, first, end, rateAfter(first), cooling);
    });
    if (exact) scope.call(replayWins, this.state, this.coefficients);
  }

  *stepByBatches(rateAfter: Schedule, batchSize: number): Work {
    const { space, state, order, squares, counts, k } = this;
    const { scope, rows } = space;
    const { lines, prototypes } = state.fields;
    for (let first = 0; first < rows; first += batchSize) {
      const release = scope.mark();
      const count = Math.min(batchSize, rows - first);
      const picks = order.part(first, count);
      const all = matrixAt(scope, space.diagonal, rows, 1);
      const diagonal = (yield* pickRows(scope, all, picks)).fields.data;
      const batch = yield* pickRows(scope, lines, picks);
      const products = yield* productOf(scope, prototypes, batch, { transposeRight: true });
      const clusters = new Clusters(scope, count, k);
      const { labels, membership } = clusters;
      const costs = scope.array(Float64Array, count);
      yield* pickWinners(space, { products, diagonal, squares, scales: 0, counts, labels, costs });
      clusters.empty();
      clusters.listMoves(0, count);
      const rate = rateAfter(first + count);
      const task = scope.struct(PrototypePullTask, { state, batch, membership, rate });
      yield job(pullPrototypes, task, k, 4 * lines.fields.cols * (count / k + 2));
      release();
    }
  }

  /** Recomputes the squared lengths against drift. Returns the summed squared movement since last time. */
  *measure(): Work<number> {
    const { measuring, k } = this;
    yield job(measurePrototypes, measuring, k, 16 * this.coefficients.fields.cols);
    return this.shifts.view().reduce((sum, shift) => sum + Math.abs(shift), 0);
  }

  read(name: 'squares' | 'counts'): Float64Array {
    return this[name].load();
  }
}
