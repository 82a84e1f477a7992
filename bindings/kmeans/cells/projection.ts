// Wide rows as their leading principal components, where a sample shows that these rank distances well.

import { type DenseMatrix, allocateMatrix, matrixAt, valuesOf } from '../../core/data/dense.js';
import { summarize } from '../../core/data/summary.js';
import { findDirections, measureStanding } from '../../core/distance/components.js';
import { findSpacing, foldScreen, quantile } from '../../core/distance/folds.js';
import {
  integerRounding,
  makePlainScreen,
  makeScreen,
  screenRows,
} from '../../core/distance/screen.js';
import { writePrefixes } from '../../generated/cells.js';
import { PANEL_WIDTH, copyRow } from '../../generated/core.js';
import {
  type Directions,
  PrefixTask,
  type Screen,
  type ScreenedRows,
} from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

/** Narrower rows leave a prefix too little to save, and wider ones round too coarsely for it. */
const LEAST_COLS = 160;
const MOST_COLS = 32768;

const LEAST_LENGTH = 32;
/** Finding directions takes the square of their number, so fewer are tried first. */
const USUAL_LENGTH = 128;
const MOST_LENGTH = 320;
const SAMPLE_PER_DIRECTION = 16;
const SAMPLE_ROWS = 4096;
const SAMPLE_VALUES = 2 ** 23;

/** Finding p directions costs as much as comparing this many times p^2 pairs of whole rows. */
const FINDING_PAIRS = 80;
/** That may take this share of the time that the whole rows would need. */
const FINDING_SHARE = 0.08;

/** At an effort of 1, a prefix may fail to rule out this share of the centres for a row. */
const MOST_STANDING = 0.04;
/** Rounding may move a row by this share of the distance between centres. */
const MOST_ROUNDING = 0.05;
/** A row is unusual from this many times the rest that 99 in 100 stay under. */
const REST_MARGIN = 1.5;

export function isProjectable(cols: number): boolean {
  return cols >= LEAST_COLS && cols <= MOST_COLS;
}

/** A uniform sample of rows whose number is not known beforehand (Vitter's reservoir). */
export class Reservoir {
  private readonly values: Float64Array;
  private readonly size: number;
  private seen = 0;

  constructor(
    private readonly cols: number,
    private readonly random: Random,
  ) {
    this.size = Math.min(SAMPLE_ROWS, Math.floor(SAMPLE_VALUES / cols));
    this.values = new Float64Array(this.size * cols);
  }

  *offer(scope: Scope, matrix: DenseMatrix): Work {
    const { size, cols } = this;
    const taken = new Int32Array(size).fill(-1);
    for (let row = 0; row < matrix.fields.rows; row++, this.seen++) {
      const place = this.seen < size ? this.seen : this.random.below(this.seen + 1);
      if (place < size) taken[place] = row;
      if (row % 65536 === 0) yield;
    }
    const release = scope.mark();
    const line = allocateMatrix(scope, 1, cols);
    for (const [place, row] of taken.entries()) {
      if (row < 0) continue;
      scope.call(copyRow, matrix, row, line, 0);
      this.values.set(valuesOf(scope, line), place * cols);
      if (place % 64 === 0) yield;
    }
    release();
  }

  store(scope: Scope): DenseMatrix {
    const rows = Math.min(this.seen, this.size);
    const values = scope.arrayOf(Float64Array, this.values.subarray(0, rows * this.cols));
    return matrixAt(scope, values, rows, this.cols);
  }
}

export class Projection {
  private usualRest = 0;

  constructor(
    private readonly scope: Scope,
    private readonly screen: Struct<Screen>,
    private readonly directions: Struct<Directions>,
  ) {}

  get length(): number {
    return PANEL_WIDTH * this.directions.fields.count;
  }

  /** Writes the rows' prefixes, from row `first` on, into a float32 matrix: by default a new one. */
  *apply(
    matrix: DenseMatrix,
    target = allocateMatrix(this.scope, matrix.fields.rows, this.length, false),
    first = 0,
  ): Work<DenseMatrix> {
    const { scope, directions, usualRest, length } = this;
    const { rows, cols } = matrix.fields;
    const values = scope.blockAt(Float32Array, target.fields.data, 0).part(first * length, 0);
    const task = scope.struct(PrefixTask, {
      rows: screenRows(scope, this.screen, matrix),
      directions,
      usualRest,
      prefixes: matrixAt(scope, values, rows, length, false),
    });
    const cost = (length / 2 + 12) * cols;
    yield job(writePrefixes, task, rows, cost, chunkSize(cost, 32));
    return target;
  }

  /** Learns how much the directions leave of ordinary rows. Returns how far rounding moves those. */
  *calibrate(sample: DenseMatrix): Work<number> {
    const { scope, length } = this;
    const release = scope.mark();
    const prefixes = valuesOf(scope, yield* this.apply(sample));
    const byRow = (value: (prefix: ArrayLike<number> & Iterable<number>) => number) =>
      new Float64Array(sample.fields.rows).map((_, i) =>
        value(prefixes.subarray(i * length, (i + 1) * length)),
      );
    this.usualRest =
      REST_MARGIN *
      quantile(
        byRow((prefix) => prefix[length - 1]),
        0.99,
      );
    const norm = quantile(
      byRow((prefix) => Math.hypot(...prefix)),
      0.75,
    );
    release();
    return (norm * integerRounding(sample.fields.cols)) / this.screen.fields.scale;
  }
}

export interface ProjectionPlan {
  /** All the rows: their number and largest magnitude, and a sample of them. */
  rows: number;
  largest: number;
  reservoir: Reservoir;
  /** Each row looks for the nearest of k, and is compared with `comparisons` of them in all. */
  k: number;
  comparisons: number;
  effort: number;
  /** Whether the rows have unit length, and their prefixes must keep their directions. */
  cosine: boolean;
  /** The prefixes are kept within these bytes if they can be. */
  bytes: number;
  /** Whether the whole rows do not fit, so that even a poor prefix must do. */
  isNeeded: boolean;
}

function longestPrefix(cols: number, plan: ProjectionPlan): number {
  const { rows, comparisons, bytes, isNeeded } = plan;
  const affordable = Math.sqrt((FINDING_SHARE * rows * comparisons) / FINDING_PAIRS);
  const length = Math.min(
    affordable,
    MOST_LENGTH,
    cols / 2,
    Math.max(bytes / 4 / rows, LEAST_LENGTH),
  );
  if (length < LEAST_LENGTH) return isNeeded ? LEAST_LENGTH : 0;
  return PANEL_WIDTH * Math.floor(length / PANEL_WIDTH);
}

/** The fewest of `length` directions that rank a row's centres well, or else all of them. */
function* findEnough(
  scope: Scope,
  sample: Struct<ScreenedRows>,
  length: number,
  { k, effort }: ProjectionPlan,
): Work<[Struct<Directions>, isEnough: boolean]> {
  const size = Math.min(sample.fields.matrix.fields.rows, SAMPLE_PER_DIRECTION * length);
  const directions = yield* findDirections(scope, sample, length, size);
  const shares = yield* measureStanding(scope, sample, directions, k);
  const panels = shares.findIndex((share) => share <= MOST_STANDING / effort + 1 / k) + 1;
  if (panels) directions.set('count', Math.max(panels, LEAST_LENGTH / PANEL_WIDTH));
  return [directions, panels > 0];
}

/** Undefined where the whole rows should be used. */
export function* chooseProjection(
  scope: Scope,
  cols: number,
  plan: ProjectionPlan,
): Work<Projection | undefined> {
  const { largest, k, isNeeded } = plan;
  const longest = longestPrefix(cols, plan);
  if (!longest) return undefined;
  const release = scope.mark();
  const sample = plan.reservoir.store(scope);
  const { mean } = yield* summarize(scope, sample, 'data');
  const screen = plan.cosine
    ? makePlainScreen(scope, cols)
    : makeScreen(scope, { around: sample, mean, largest, integer: true });
  if (!plan.cosine) foldScreen(scope, screen, sample, sample, k);
  const rows = screenRows(scope, screen, sample);
  let [directions, isEnough] = yield* findEnough(
    scope,
    rows,
    Math.min(longest, USUAL_LENGTH),
    plan,
  );
  if (!isEnough && longest > USUAL_LENGTH)
    [directions, isEnough] = yield* findEnough(scope, rows, longest, plan);
  const projection = new Projection(scope, screen, directions);
  const rounding = yield* projection.calibrate(sample);
  const isFine = rounding <= MOST_ROUNDING * findSpacing(scope, sample, sample, k);
  if (isNeeded || (isEnough && isFine)) return projection;
  release();
  return undefined;
}
