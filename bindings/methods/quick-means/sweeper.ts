// Flat palm4MSA (Le Magoarou and Gribonval, 2016). A sweep moves each factor in turn, from the right.
// With L and R the products on either side of it, all that a step needs of them is square: the two
// Gram matrices, and Z, the weighted target times R^T. Each follows from the last by sparse products.

import type { SparseMatrix } from '../../core/data/sparse.js';
import { sumValues } from '../../generated/core.js';
import {
  LINE_LANES,
  gatherMarked,
  markLines,
  measureGaps,
  multiplyPanels,
  stepPanels,
  tracePanels,
  transposeFactor,
} from '../../generated/quick-means.js';
import { Candidate, GradientTask, PanelProductTask } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Job, type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Factor } from './factor.js';
import { largestEigenvalue } from './spectral-norm.js';
import { type Target, padded, panelLength } from './target.js';

/** Steps are this much shorter than the Lipschitz constant allows. */
const CAUTION = 1.001;

/** Under this share of the target's square, a loss from traces is mostly rounding. */
const LEAST_TRACED_LOSS = 1e-8;

/** The cost of one entry of a factor on one panel. */
const ENTRY_COST = 4 * LINE_LANES;

export interface SweepRule {
  maxSweeps: number;
  /** On the relative change of the loss. */
  sweepTolerance: number;
}

/** The target is near `scale` times the product of the factors. */
export interface Fit {
  scale: number;
  loss: number;
}

export class Sweeper {
  /** The sweeps of all runs so far. */
  sweeps = 0;
  private readonly candidate: Struct<Candidate>;
  private readonly gradient: Struct<GradientTask>;
  private readonly product: Struct<PanelProductTask>;
  /** Square panels. `leftGrams[i]` belongs to factor i + 1; `pulls` holds Z^T and a spare. */
  private readonly leftGrams: Block<Float64Array>[];
  private readonly rightGram: Block<Float64Array>;
  private readonly pull: Block<Float64Array>;
  private readonly pulls: Block<Float64Array>[];
  private readonly halves: Block<Float64Array>[];
  private readonly image: Block<Float64Array>;
  /** The addresses of the factors' matrices, and of their transposes. */
  private readonly matrices: Block<Uint32Array>;
  private readonly transposes: Block<Uint32Array>;

  constructor(
    private readonly scope: Scope,
    private readonly rows: number,
    private readonly cols: number,
    mostFactors: number,
  ) {
    const square = () => scope.zeroed(Float64Array, panelLength(rows, rows));
    this.leftGrams = Array.from({ length: mostFactors - 1 }, square);
    this.rightGram = square();
    this.pull = square();
    this.pulls = [square(), square()];
    this.halves = [square(), square()];
    this.image = scope.array(Float64Array, padded(rows));
    this.matrices = scope.array(Uint32Array, mostFactors);
    this.transposes = scope.array(Uint32Array, mostFactors);
    const length = panelLength(rows, cols);
    this.candidate = scope.struct(Candidate, {
      rows,
      cols,
      values: scope.zeroed(Float64Array, length),
      rowKeys: scope.array(Int32Array, length),
      columnKeys: scope.array(Int32Array, length),
      rowMarks: scope.array(BigUint64Array, rows * Math.ceil(cols / 64)),
      columnMarks: scope.array(BigUint64Array, cols * Math.ceil(rows / 64)),
      rowQuota: 0,
      columnQuota: 0,
      cuts: 0,
    });
    this.gradient = scope.struct(GradientTask, {
      factors: this.matrices,
      transposes: this.transposes,
      count: 0,
      index: 0,
      rowWeights: 0,
      columnWeights: 0,
      pull: 0,
      gram: 0,
      scale: 0,
      rate: 0,
      candidate: this.candidate,
      gaps: scope.array(Float64Array, padded(cols) / LINE_LANES),
    });
    this.product = scope.struct(PanelProductTask, {} as PanelProductTask);
  }

  /**
   * Leaves the factors at the best iterate, since the loss can rise: the union of two selections is
   * not a true projection. A warm start counts as an iterate; a cold one has 0 as its last factor.
   */
  *run(
    target: Target,
    factors: Factor[],
    isWarm: boolean,
    rule: SweepRule,
    report?: (fraction: number) => void,
  ): Work<Fit> {
    this.attach(target, factors);
    let fit = { scale: 1, loss: Infinity };
    if (isWarm) {
      for (let index = factors.length - 1; index >= 0; index--)
        yield* this.absorb(target, factors, index);
      fit = yield* this.rescale(target, factors);
    }
    let best = fit;
    for (const factor of factors) factor.keepAsBest();
    for (let sweep = 1; sweep <= rule.maxSweeps && fit.loss > 0; sweep++) {
      const before = fit.loss;
      yield* this.sweep(target, factors, fit.scale);
      fit = yield* this.rescale(target, factors);
      if (fit.loss < best.loss) {
        best = fit;
        for (const factor of factors) factor.keepAsBest();
      }
      report?.(sweep / rule.maxSweeps);
      if (Math.abs(before - fit.loss) <= rule.sweepTolerance * fit.loss) break;
    }
    for (const factor of factors) factor.restoreBest();
    return best;
  }

  private attach(target: Target, factors: Factor[]): void {
    this.gradient.set('count', factors.length);
    this.gradient.set('rowWeights', target.rowWeights);
    this.gradient.set('columnWeights', target.columnWeights);
    factors.forEach((factor, index) => this.list(factor, index));
  }

  private list({ current }: Factor, index: number): void {
    this.matrices.view()[index] = current.matrix.address;
    this.transposes.view()[index] = current.transposed.address;
  }

  private *sweep(target: Target, factors: Factor[], scale: number): Work {
    const { scope, rows, image, gradient, candidate, leftGrams, rightGram } = this;
    const last = factors.length - 1;
    for (let index = 0; index < last; index++) {
      const { transposed, count } = factors[index].current;
      yield* this.enclose(
        transposed,
        count,
        index > 0 ? leftGrams[index - 1] : undefined,
        target.rowWeights,
        leftGrams[index],
      );
    }
    for (let index = last; index >= 0; index--) {
      const factor = factors[index];
      const left =
        index === 0
          ? target.largestRowWeight
          : yield* largestEigenvalue(scope, leftGrams[index - 1], rows, factor.leftVector, image);
      const right =
        index === last
          ? target.largestColumnWeight
          : yield* largestEigenvalue(scope, rightGram, rows, factor.rightVector, image);
      const rate = 1 / (CAUTION * scale * left * right);
      gradient.set('index', index);
      gradient.set('scale', scale);
      gradient.set('rate', Number.isFinite(rate) ? rate : 0);
      gradient.set('pull', index === last ? target.weighted : this.pull);
      gradient.set('gram', index === last ? leftGrams[last - 1] : rightGram);
      candidate.set('cols', factor.cols);
      const cost = (index === last ? 1 : 2) * this.chainCost(factors, index);
      yield job(stepPanels, gradient, padded(factor.cols) / LINE_LANES, cost);
      yield* this.project(factor);
      this.list(factor, index);
      yield* this.absorb(target, factors, index);
    }
    this.sweeps++;
  }

  /** Makes the projection of the candidate the factor's entries. */
  private *project(factor: Factor): Work {
    const { scope, candidate } = this;
    const { rows, cols, budget } = factor;
    candidate.set('rowQuota', Math.min(Math.floor(budget / rows), cols));
    candidate.set('columnQuota', Math.min(Math.floor(budget / cols), rows));
    candidate.set('cuts', factor.cuts);
    yield job(markLines, candidate, rows + cols, (16 * rows * cols) / (rows + cols) + 100);
    const entries = factor.advance();
    entries.count = scope.call(gatherMarked, candidate, entries.matrix);
    yield;
    scope.call(transposeFactor, entries.matrix, entries.transposed);
  }

  /** The cost of one panel through the first `count` factors. */
  private chainCost(factors: Factor[], count: number): number {
    let entries = 4 * this.rows;
    for (let index = 0; index < count; index++) entries += factors[index].current.count;
    return ENTRY_COST * entries;
  }

  private multiplication(
    factor: SparseMatrix,
    entries: number,
    source: Block<Float64Array> | undefined,
    target: Block<Float64Array>,
    mirror?: Block<Float64Array>,
  ): Job {
    const { product, rows } = this;
    product.set('factor', factor);
    product.set('source', source);
    product.set('target', target);
    product.set('mirror', mirror);
    return job(multiplyPanels, product, padded(rows) / LINE_LANES, ENTRY_COST * (entries + rows));
  }

  /** out = factor * gram * factor^T. An absent `gram` is diag(weights). */
  private *enclose(
    factor: SparseMatrix,
    entries: number,
    gram: Block<Float64Array> | undefined,
    weights: Block<Float64Array>,
    out: Block<Float64Array>,
  ): Work {
    const [half, mirror] = this.halves;
    this.product.set('weights', weights);
    if (gram) yield this.multiplication(factor, entries, gram, half, mirror);
    yield this.multiplication(factor, entries, gram && mirror, out);
  }

  /** Takes a factor into R. */
  private *absorb(target: Target, factors: Factor[], index: number): Work {
    const { matrix, count } = factors[index].current;
    const isLast = index === factors.length - 1;
    const [known, next] = this.pulls.reverse();
    yield this.multiplication(matrix, count, isLast ? target.transposed : known, next, this.pull);
    yield* this.enclose(
      matrix,
      count,
      isLast ? undefined : this.rightGram,
      target.columnWeights,
      this.rightGram,
    );
  }

  /** The best scale and its loss, once R is the whole product. */
  private *rescale(target: Target, factors: Factor[]): Work<Fit> {
    const { scope, gradient, rows } = this;
    const overlap = scope.call(tracePanels, this.pull, rows, 0);
    const square = scope.call(tracePanels, this.rightGram, rows, target.rowWeights);
    const scale = square > 0 ? overlap / square : 0;
    const loss = target.total - scale * overlap;
    if (loss > LEAST_TRACED_LOSS * target.total) return { scale, loss };
    const panels = padded(this.cols) / LINE_LANES;
    gradient.set('pull', target.weighted);
    gradient.set('scale', scale);
    yield job(measureGaps, gradient, panels, this.chainCost(factors, factors.length - 1));
    return { scale, loss: scope.call(sumValues, gradient.fields.gaps, panels) };
  }
}
