// Finding where a screen needs folds (assembly/core/distance/folds.ts), from a sample.

import { type DenseMatrix, spacedRows } from '../data/dense.js';
import { nearestSpaced } from '../../generated/core.js';
import { Folds, type Screen } from '../../generated/structs.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { underflowFloor } from './screen.js';

/** Fewer pairs of rows and centres are settled exactly in less time than the search for folds takes. */
const LEAST_PAIRS = 2 ** 16;

const PROBING_ROWS = 12;
const PROBED_ROWS = 48;
const SAMPLE_ROWS = 256;

/** Folds are sought once the screen's error is this share of the distance to a near centre. */
const MOST_ERROR = 0.005;
/** In such distances: the reach of upper bounds, what a cut leaves beside a clump, and the least gap. */
const REACH = 2;
const PADDING = 3;
const LEAST_GAP = 12;
const MOST_PIECES = 32;

/** Such a distance is scaled to at least this, far above the screen's floor. */
const LEAST_SCALED = 2 ** -16;

/** A stretch of a column that is kept, from `anchor + least` to `anchor + most`. */
interface Piece {
  column: number;
  anchor: number;
  least: number;
  most: number;
}

export function quantile(values: Float64Array, share: number): number {
  return values.slice().sort()[Math.floor(share * values.length)];
}

/** A typical distance from a row to the nearest of so many others. */
export function findSpacing(
  scope: Scope,
  rows: DenseMatrix,
  others: DenseMatrix,
  most = PROBED_ROWS,
): number {
  const count = Math.min(others.fields.rows, most);
  const squares = new Float64Array(PROBING_ROWS).map((_, i) => {
    const row = Math.floor(((i + 0.618) * rows.fields.rows) / PROBING_ROWS);
    return scope.call(nearestSpaced, rows, row, others, count);
  });
  return Math.sqrt(quantile(squares, 0.5));
}

/** The distance from the origin that three rows in four are within. */
function typicalNorm(sample: Float64Array, origin: Float64Array): number {
  const cols = origin.length;
  const squares = new Float64Array(sample.length / cols);
  for (let i = 0; i < squares.length; i++) {
    for (let j = 0; j < cols; j++) squares[i] += (sample[i * cols + j] - origin[j]) ** 2;
  }
  return Math.sqrt(quantile(squares, 0.75));
}

/** The padded clumps of a column's values, or none if it has no wide gap or too many. */
function findPieces(values: Float64Array, column: number, spacing: number): Piece[] {
  const pieces: Piece[] = [];
  const padding = PADDING * spacing;
  let last = -Infinity;
  for (const value of values.slice().sort()) {
    if (value - last > LEAST_GAP * spacing)
      pieces.push({ column, anchor: value, least: -padding, most: 0 });
    const piece = pieces[pieces.length - 1];
    piece.most = value - piece.anchor + padding;
    last = value;
  }
  if (pieces.length < 2 || pieces.length > MOST_PIECES) return [];
  pieces[0].least = -Infinity;
  pieces[pieces.length - 1].most = Infinity;
  return pieces;
}

function fold(value: number, pieces: Piece[]): number {
  return pieces.reduce(
    (sum, { anchor, least, most }) => sum + Math.min(Math.max(value - anchor, least), most),
    0,
  );
}

/**
 * A centre that serves two clumps lies in a cut, where it leaves all its rows to the exact distance.
 * Clumps that the sample met once stand for those that it missed.
 */
function hasCentresEnough(clumps: string[], k: number): boolean {
  const sizes = new Map<string, number>();
  for (const clump of clumps) sizes.set(clump, (sizes.get(clump) ?? 0) + 1);
  const rare = [...sizes.values()].filter((size) => size === 1).length;
  return k >= sizes.size * (rare > 2 ? 12 : 2);
}

/**
 * Pieces for each column with wide gaps, and the origin to go with them; or nothing if they would not
 * bring the rows much nearer to it, or if many clumps would have no centre of their own.
 */
function planPieces(sample: Float64Array, origin: Float64Array, spacing: number, k: number) {
  const cols = origin.length;
  const count = sample.length / cols;
  const folded = sample.slice();
  const plan = { pieces: [] as Piece[], origin: origin.slice() };
  const clumps = new Array<string>(count).fill('');
  const values = new Float64Array(count);
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < count; i++) values[i] = sample[i * cols + j];
    if (Math.max(...values) - Math.min(...values) <= LEAST_GAP * spacing) continue;
    const pieces = findPieces(values, j, spacing);
    if (pieces.length === 0) continue;
    plan.pieces.push(...pieces);
    values.forEach((value, i) => {
      clumps[i] += `${pieces.findLastIndex(({ anchor }) => anchor <= value)} `;
      folded[i * cols + j] = values[i] = fold(value, pieces);
    });
    plan.origin[j] = (quantile(values, 0.1) + quantile(values, 0.9)) / 2;
  }
  const isNearer = 2 * typicalNorm(folded, plan.origin) < typicalNorm(sample, origin);
  return isNearer && hasCentresEnough(clumps, k) ? plan : undefined;
}

/**
 * Folds a screen on which nothing has been encoded yet, if `rows` need it to tell apart `k` centres
 * that are spread as `others` are.
 */
export function foldScreen(
  scope: Scope,
  screen: Struct<Screen>,
  rows: DenseMatrix,
  others: DenseMatrix,
  k: number,
): void {
  const { rows: count, cols, divisors } = rows.fields;
  if (count < SAMPLE_ROWS || count * k < LEAST_PAIRS || divisors) return;
  const spacing = findSpacing(scope, rows, others);
  if (!(spacing < Infinity)) return;
  const { scale: oldScale, normError, squareError } = screen.fields;
  const origin = scope
    .blockAt(Float64Array, screen.fields.origin, cols)
    .load()
    .map((value) => value / oldScale);
  const far = typicalNorm(spacedRows(scope, rows, PROBING_ROWS), origin) / spacing;
  const isBlurred = normError * far + (squareError * far * far) / 2 > MOST_ERROR;
  const plan = isBlurred
    ? planPieces(spacedRows(scope, rows, SAMPLE_ROWS), origin, spacing, k)
    : undefined;
  const scale = Math.max(
    oldScale,
    Math.min(2 ** Math.ceil(Math.log2(LEAST_SCALED / spacing)), 2 ** 480),
  );
  if (!plan && scale === oldScale) return;

  const pieces = plan?.pieces ?? [];
  const margin = pieces.length ? REACH * spacing : Infinity;
  const table = scope.arrayOf(
    Float64Array,
    pieces.flatMap(({ column, anchor, least, most }) => [column, anchor, least, most]),
  );
  // Adding up a column's pieces rounds, in float64, at the size of all of them together.
  const length = pieces.reduce(
    (sum, { most }) => sum + PADDING * spacing + (most < Infinity ? most : 0),
    0,
  );
  const scaled = scope.zeroed(Float64Array, cols + 4);
  scaled.view().set((plan?.origin ?? origin).map((value) => value * scale));
  screen.set('scale', scale);
  screen.set('origin', scaled);
  screen.set('narrowOrigin', 0);
  screen.set(
    'floor',
    Math.max(screen.fields.floor, underflowFloor(cols, scale)) + 2 ** -44 * length * scale,
  );
  screen.set('folds', scope.struct(Folds, { pieces: table, count: pieces.length, margin }).address);
  screen.set('reach', Math.min(0.99 * margin * scale, 2 ** 39));
}
