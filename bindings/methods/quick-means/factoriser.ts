// A matrix as a product of sparse factors: the budgets, the starts, and the hierarchy. A tall matrix is
// factored as its transpose, so that inside only the last factor is ever wide.

import type { CsrMatrix } from '../../core/data/sparse-input.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  optional,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { MOST_FACTORS, densify, normOf, scaled } from './chain.js';
import { Factor, emptyMatrix, identityMatrix } from './factor.js';
import { type Fit, Sweeper } from './sweeper.js';
import { Target, panelLength } from './target.js';

/** A target whose largest value lies beyond this, or its inverse, is scaled to about 1. */
const PLAIN_RANGE = 2 ** 24;

export interface FactorOptions {
  /** The number of factors. Default: log2 of the larger dimension, rounded down, and at least 2. */
  factors?: number | undefined;
  /** The entries that each row and each column of a factor keeps. Default 3. */
  sparsity?: number | undefined;
  /** The most sweeps over the factors in one run of palm4MSA. Default 300. */
  maxSweeps?: number | undefined;
  /** A run stops when a sweep changes its loss by no more than this share. Default 1e-6. */
  sweepTolerance?: number | undefined;
}

export function factorRules() {
  return {
    factors: optional(wholeNumber(2, MOST_FACTORS)),
    sparsity: withDefault(wholeNumber(1), 3),
    maxSweeps: withDefault(wholeNumber(1), 300),
    sweepTolerance: withDefault(realNumber(0), 1e-6),
  };
}

export type FactorSettings = Checked<ReturnType<typeof factorRules>>;

type Report = (fraction: number) => void;

export class Factoriser {
  private readonly isTall: boolean;
  private readonly factors: Factor[];
  private readonly sweeper: Sweeper;
  private readonly target: Target;
  private fit: Fit = { scale: 0, loss: 0 };
  /** What the target was divided by. */
  private unit = 1;

  /** `start` is for `refine` to begin from. */
  constructor(
    private readonly scope: Scope,
    rows: number,
    cols: number,
    private readonly settings: FactorSettings,
    start?: CsrMatrix[],
  ) {
    const [short, long] = [Math.min(rows, cols), Math.max(rows, cols)];
    const count = start?.length ?? settings.factors ?? Math.max(2, 31 - Math.clz32(long));
    this.isTall = rows > cols;
    const given = start && (this.isTall ? [...start].reverse() : start);
    // The hierarchy's first residual may be full.
    const capacities = Array.from({ length: count }, (_, i) =>
      i === count - 1
        ? short * long
        : Math.max(short * Math.min(short, 2 * settings.sparsity), given?.[i].data.length ?? 0),
    );
    const bytes =
      8 * ((count + 5) * panelLength(short, short) + 7 * panelLength(short, long)) +
      48 * capacities.reduce((a, b) => a + b);
    scope.requireRoom(
      bytes,
      `Factoring a ${rows} x ${cols} matrix`,
      'Use fewer clusters, columns or factors.',
    );
    this.factors = capacities.map((capacity, i) => {
      const factor = new Factor(scope, short, i === count - 1 ? long : short, capacity);
      factor.budget = settings.sparsity * factor.cols;
      if (given) factor.write(scaled(given[i], 1 / (normOf(given[i].data) || 1)), this.isTall);
      else if (i < count - 1) factor.write(identityMatrix(short));
      return factor;
    });
    this.sweeper = new Sweeper(scope, short, long, count);
    this.target = new Target(scope, short, long);
  }

  get sweeps(): number {
    return this.sweeper.sweeps;
  }

  /** The Frobenius norm of the weighted difference, over that of the weighted target. */
  get error(): number {
    return Math.sqrt(this.fit.loss / (this.target.total || 1));
  }

  /** Sets the row-major matrix to approximate, and a weight on the squared error of each row. */
  *aim(values: Float64Array, weights?: Float64Array): Work {
    let largest = 0;
    for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
    const isPlain = largest === 0 || (largest < PLAIN_RANGE && largest > 1 / PLAIN_RANGE);
    const unit = (this.unit = isPlain ? 1 : largest);
    yield* this.target.load(isPlain ? values : values.map((x) => x / unit), this.isTall, weights);
  }

  /** Flat palm4MSA from the cold start: identities, and 0 as the factor that moves first. */
  *flat(report?: Report): Work {
    this.fit = yield* this.sweeper.run(this.target, this.factors, false, this.settings, report);
  }

  /** Flat palm4MSA from the present factors. The loss does not rise. */
  *refine(report?: Report): Work {
    // Nothing moves a product of zeros, which is what a target of zeros leaves.
    const isZero = this.factors.some((factor) => factor.current.count === 0);
    if (isZero) {
      for (const factor of this.factors)
        factor.write(
          factor === this.factors.at(-1)
            ? emptyMatrix(factor.rows, factor.cols)
            : identityMatrix(factor.rows),
        );
    }
    this.fit = yield* this.sweeper.run(this.target, this.factors, !isZero, this.settings, report);
  }

  /** Splits one factor at a time off a residual whose budget halves, and tunes all after each split. */
  *hierarchical(report?: Report): Work {
    const { scope, factors, sweeper, target, settings } = this;
    const { rows, cols } = target;
    const levels = factors.length - 1;
    const residual = factors[levels];
    const release = scope.mark();
    const rest = new Target(scope, rows, cols);
    for (let level = 1; level <= levels; level++) {
      if (level > 1) yield* rest.load(densify(residual.read()), false);
      residual.write(emptyMatrix(rows, cols));
      const least = settings.sparsity * (level === levels ? cols : rows);
      residual.budget = Math.max(least, Math.floor((rows * cols) / 2 ** level));
      const stage = (done: number) => (fraction: number) =>
        report?.((level - 1 + (done + fraction) / 2) / levels);
      yield* sweeper.run(
        level > 1 ? rest : target,
        [factors[level - 1], residual],
        false,
        settings,
        stage(0),
      );
      this.fit = yield* sweeper.run(
        target,
        [...factors.slice(0, level), residual],
        true,
        settings,
        stage(1),
      );
    }
    release();
  }

  /** The factors, leftmost first, with the scale folded into the first. */
  read(): CsrMatrix[] {
    const factors = this.factors.map((factor) => factor.read(this.isTall));
    if (this.isTall) factors.reverse();
    factors[0] = scaled(factors[0], this.fit.scale * this.unit);
    return factors;
  }
}
