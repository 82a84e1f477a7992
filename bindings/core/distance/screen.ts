// Setting up a screen (assembly/core/distance/screen.ts). docs/exactness.md derives its error terms.

import { type DenseMatrix, spacedRows } from '../data/dense.js';
import {
  BATCH_ROWS,
  INTEGER_NORM,
  PANEL_HEADER,
  PANEL_WIDTH,
  RECORD_HEADER,
  encodeRows,
  packPanels,
} from '../../generated/core.js';
import { Panels, Screen, ScreenedRows } from '../../generated/structs.js';
import { type Job, type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';

/** Float32's unit of rounding. */
export const ROUNDING = 2 ** -24;

/** Narrower rows spend their time outside the dot product; wider ones round too coarsely. */
const LEAST_INTEGER_COLS = 8;
const MOST_INTEGER_COLS = 65536;

const SAMPLE_ROWS = 16;

/** One chunk should not take more than a few milliseconds, even if that leaves its batch short. */
const MOST_BATCH_COST = 2 ** 26;

export interface ScreenPlan {
  /** Rows that are typical of those to be compared, and their mean. */
  around: DenseMatrix;
  mean: Float64Array;
  /** The largest magnitude in any row that will be encoded. */
  largest: number;
  /** Whether any of them has divisors. Default: whether `around` has. */
  divided?: boolean | undefined;
  /** Default: whichever is faster at this width. */
  integer?: boolean | undefined;
}

/** Errors grow with the distance from the origin, so keep an outlier from dragging the mean away. */
function findOrigin(scope: Scope, { around, mean }: ScreenPlan): Float64Array {
  const { rows, cols } = around.fields;
  if (rows < SAMPLE_ROWS) return mean;
  const values = spacedRows(scope, around, SAMPLE_ROWS);
  const origin = new Float64Array(cols);
  for (let j = 0; j < cols; j++) {
    let lowest = Infinity;
    let low = Infinity;
    let highest = -Infinity;
    let high = -Infinity;
    for (let i = 0; i < SAMPLE_ROWS; i++) {
      const value = values[i * cols + j];
      if (value < low) low = value < lowest ? lowest : value;
      if (value < lowest) lowest = value;
      if (value > high) high = value > highest ? highest : value;
      if (value > highest) highest = value;
    }
    const margin = (high - low) / 2;
    origin[j] = Math.min(Math.max(mean[j], low - margin), high + margin);
  }
  return origin;
}

/** Covers rows encoded as zero, and squares that underflow in the exact distance itself. */
export function underflowFloor(cols: number, scale: number): number {
  return Math.max(2 ** -47, Math.sqrt(cols) * 2 ** -536 * scale);
}

/** How far rounding to int16 moves a row, relative to its norm. */
export function integerRounding(cols: number): number {
  return Math.sqrt(cols) / 2 / (INTEGER_NORM - 200) + 8 * ROUNDING;
}

/** `encoding` is how far a record may lie from its row, relative to the norm. */
export function errorTerms(cols: number, integer: boolean, encoding: number, floor: number) {
  // How far the tile's arithmetic errs, relative to the squared norms.
  const arithmetic = integer ? 16 * ROUNDING : 1.1 * (1.25 * cols + 12) * ROUNDING;
  // Past a million columns float32 sums prove nothing, and every row is settled exactly.
  if (arithmetic > 0.09) return { squareError: 0, relativeError: 0, normError: 0, floor: Infinity };
  return {
    squareError: 3.03 * arithmetic,
    relativeError: (1 + 2 * arithmetic) * (1 + encoding) - 1 + 64 * ROUNDING,
    normError: 2.02 * encoding,
    floor,
  };
}

export function makeScreen(scope: Scope, plan: ScreenPlan): Struct<Screen> {
  const { cols } = plan.around.fields;
  const integer = plan.integer ?? (cols >= LEAST_INTEGER_COLS && cols <= MOST_INTEGER_COLS);
  // Values go to just under 2^40, which leaves float32 room for their squares and far below them.
  const scale = 2 ** Math.min(39 - Math.ceil(Math.log2(plan.largest || 1)), 540);
  const origin = new Float64Array(cols + 4);
  origin.set(findOrigin(scope, plan).map((value) => value * scale));
  // An origin that float32 holds lets float32 rows be centred four values at a time.
  const narrow = new Float32Array(origin);
  const isNarrow = !plan.around.fields.wide && scale < 2 ** 120 && scale > 2 ** -120;
  // Rows with divisors are encoded by one multiplication, which is a few roundings off.
  const dividing = (plan.divided ?? plan.around.fields.divisors) ? 2 ** -49 * scale : 0;
  return scope.struct(Screen, {
    folds: 0,
    reach: Infinity,
    integer,
    words: integer ? Math.ceil(cols / 2) : cols,
    scale,
    origin: scope.arrayOf(Float64Array, isNarrow ? narrow : origin),
    narrowOrigin: isNarrow ? scope.arrayOf(Float32Array, narrow) : 0,
    ...errorTerms(
      cols,
      integer,
      integer ? integerRounding(cols) : 2 * ROUNDING,
      underflowFloor(cols, scale) + dividing,
    ),
  });
}

/** An int16 screen that neither centres nor scales. */
export function makePlainScreen(scope: Scope, cols: number): Struct<Screen> {
  return scope.struct(Screen, {
    folds: 0,
    reach: Infinity,
    integer: true,
    words: Math.ceil(cols / 2),
    scale: 1,
    origin: scope.zeroed(Float64Array, cols + 4),
    narrowOrigin: scope.zeroed(Float32Array, cols + 4),
    ...errorTerms(cols, true, integerRounding(cols), underflowFloor(cols, 1)),
  });
}

export function recordBytes(screen: Struct<Screen>): number {
  return RECORD_HEADER + 4 * screen.fields.words;
}

export function panelBytes(screen: Struct<Screen>): number {
  return PANEL_HEADER + 4 * PANEL_WIDTH * screen.fields.words;
}

/** Rows that are encoded each time they are needed, which takes no memory. */
export function screenRows(
  scope: Scope,
  screen: Struct<Screen>,
  matrix: DenseMatrix,
): Struct<ScreenedRows> {
  return scope.struct(ScreenedRows, { screen, matrix, records: 0 });
}

/** Whether a sieve (sieve.ts) is worth considering. Most small calls need not even load it. */
export function isSiftable({ fields }: Struct<ScreenedRows>): boolean {
  const { rows, cols } = fields.matrix.fields;
  return fields.screen.fields.integer && rows >= 1024 && cols >= 48;
}

function encodingCost(rows: Struct<ScreenedRows>): number {
  return 8 * rows.fields.matrix.fields.cols + 150;
}

/** Gives the rows a place for their records, unless they have one. */
export function reserveRecords(scope: Scope, rows: Struct<ScreenedRows>): void {
  const { matrix, screen, records } = rows.fields;
  if (!records) rows.set('records', scope.allocate(matrix.fields.rows * recordBytes(screen)));
}

/** Encodes the rows once, for those that are needed many times. */
export function* storeRecords(scope: Scope, rows: Struct<ScreenedRows>): Work {
  reserveRecords(scope, rows);
  yield job(encodeRows, rows, rows.fields.matrix.fields.rows, encodingCost(rows));
}

/** Panels for `slots` rows of `source`. Slot i holds row i until `members` is changed. */
export function makePanels(
  scope: Scope,
  source: Struct<ScreenedRows>,
  slots = source.fields.matrix.fields.rows,
): Struct<Panels> {
  const count = Math.ceil(slots / PANEL_WIDTH);
  const data = scope.allocate(count * panelBytes(source.fields.screen));
  const members = scope.array(Int32Array, count * PANEL_WIDTH);
  const view = members.view();
  for (let slot = 0; slot < view.length; slot++) view[slot] = slot < slots ? slot : -1;
  return scope.struct(Panels, { source, count, data, members });
}

/** Encodes the members' current values into their panels. */
export function packing(panels: Struct<Panels>): Job {
  const { count, source } = panels.fields;
  return job(packPanels, panels, count, 2 * PANEL_WIDTH * encodingCost(source));
}

/** The cost of taking one row through `panels` panels. */
export function tileCost(rows: Struct<ScreenedRows>, panels: number): number {
  const { screen, records } = rows.fields;
  return panels * (PANEL_WIDTH * screen.fields.words + 60) + (records ? 50 : encodingCost(rows));
}

/** The rows in a chunk that goes through the tile: whole batches, unless one would take too long. */
export function tileChunk(rowCost: number): number {
  const fitting = 4 * Math.ceil(MOST_BATCH_COST / rowCost / 4);
  return chunkSize(rowCost, Math.min(BATCH_ROWS, fitting));
}
