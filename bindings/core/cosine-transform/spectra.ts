// The cosine transform as a screen. docs/algorithms/marigold.md derives its error terms.

import type { DenseMatrix } from '../data/dense.js';
import { ROUNDING, screenRows, underflowFloor } from '../distance/screen.js';
import { LEVEL_BLOCK, LEVEL_STEP, transformRows } from '../../generated/strategies.js';
import { Screen, Spectra, Transform } from '../../generated/structs.js';
import { type Job, type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { fourierLength, planAxis } from './axis.js';
import { type Levels, slotCount, slotOrder } from './shape.js';

export interface TransformPlan {
  transform: Struct<Transform>;
  /** In the units of the screen that it was made from. */
  screen: Struct<Screen>;
  slots: number;
  rowCost: number;
}

/** About the bytes of `count` spectra, the tables, and one thread's work space. */
export function spectraBytes(levels: Levels, count: number): number {
  const points = fourierLength(levels.height) + fourierLength(levels.width);
  return 4 * slotCount(levels) * (count + 9) + 96 * points;
}

export function* planTransform(
  scope: Scope,
  base: Struct<Screen>,
  levels: Levels,
): Work<TransformPlan> {
  const { height, width, channels, sizes, starts } = levels;
  const cols = height * width * channels;
  const across = yield* planAxis(scope, width, channels);
  const down = yield* planAxis(scope, height, width * channels);
  // Centring moves a row by 2 roundings, and the norm of a tail is off by 4 at most.
  const encoding = 1.01 * (across.error + down.error + 6 * ROUNDING);
  const arithmetic = (LEVEL_BLOCK / LEVEL_STEP + sizes.length + 16) * ROUNDING;
  return {
    transform: scope.struct(Transform, {
      across: across.axis,
      down: down.axis,
      levels: sizes.length,
      starts: scope.arrayOf(Int32Array, starts),
      sizes: scope.arrayOf(Int32Array, sizes),
      order: scope.arrayOf(Int32Array, slotOrder(levels)),
    }),
    screen: scope.struct(Screen, {
      ...base.fields,
      integer: false,
      words: cols,
      squareError: 0,
      relativeError: 1.01 * encoding + arithmetic,
      normError: 2.02 * encoding,
      floor: underflowFloor(cols, base.fields.scale),
    }),
    slots: slotCount(levels),
    rowCost: cols * (across.cost + down.cost + 20) + 200,
  };
}

/** Room for the spectra of a matrix's rows, for `transforming` to fill. */
export function makeSpectra(
  scope: Scope,
  { transform, screen, slots }: TransformPlan,
  matrix: DenseMatrix,
): Struct<Spectra> {
  const data = scope.array(Float32Array, slots * matrix.fields.rows);
  const source = screenRows(scope, screen, matrix);
  return scope.struct(Spectra, { transform, source, slots, data, chosen: 0 });
}

export function transforming(
  { rowCost }: TransformPlan,
  spectra: Struct<Spectra>,
  count: number,
): Job {
  return job(transformRows, spectra, count, rowCost, chunkSize(rowCost, 4));
}
