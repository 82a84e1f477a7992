// A screen holds rows centred, scaled and rounded to float32 or int16, so that the tile can estimate
// their distances quickly. Its error is proven (see docs/exactness.md). For a row of norm |x| and a
// screened square s, the exact distance times `scale` lies between
//
//   sqrt(s - squareError |x|^2) (1 - relativeError) - normError |x| - floor   and
//   sqrt(s + squareError |x|^2) (1 + relativeError) + normError |x| + floor.
//
// Every bound in this folder and in kmeans/strategies/ is a float32 distance in these scaled units.

import { fetchLines, get } from '../runtime/arrays';
import { assertArrays, assertRange } from '../runtime/asserts';
import { Matrix, rowAt } from '../data/matrix';


@unmanaged
export class Screen {
  /** Int16 if set, else float32. */
  integer: bool;
  /** 32-bit words in a row: a float32 or two int16 each. */
  words: i32;
  /** A power of two. */
  scale: f64;
  /** The centre of the data times `scale`, as float64, padded with zeros to a multiple of 4. */
  origin: usize;
  /** The same values as float32, or 0 where they or `scale` do not fit. */
  narrowOrigin: usize;
  squareError: f32;
  relativeError: f32;
  normError: f32;
  floor: f32;
  /** The address of its Folds (folds.ts), or 0. */
  folds: usize;
  /** Upper bounds hold only under this, which is infinite without folds. */
  reach: f32;
}

// A record is one encoded row:  | norm: f32 | step: f32 | words ... |
// The row that it stands for is words times step, and `norm` is that row's length. A negative norm
// marks a stray row (folds.ts), for which the screen gives no upper bounds.
export const RECORD_HEADER: usize = 8;


@unmanaged
export class ScreenedRows {
  screen: Screen;
  matrix: Matrix;
  /** A record per row, or 0 if rows are encoded whenever they are needed. */
  records: usize;
}

/** Only the shape of the matrix counts, since rows that have records may have no values. */
export function assertScreened(rows: ScreenedRows): void {
  const cols = rows.matrix.cols;
  assert(cols > 0 && rows.screen.words == (rows.screen.integer ? (cols + 1) >> 1 : cols));
  assertArrays<f64>(rows.screen.origin);
  assertArrays<f32>(rows.records ? rows.records : rows.matrix.data);
}

// A panel is eight encoded rows side by side:
//   | 8 squared norms | 8 steps times -2 | word 0 of all 8 | word 1 of all 8 | ...
export const PANEL_WIDTH: i32 = 8;
export const PANEL_HEADER: usize = 64;

/** The squared norm of an unused slot: beyond every real square, yet finite. */
export const FAR: f32 = 1e37;
/** The highest lower bound. Under folds a drift can be infinite, and an infinite bound would become NaN. */
export const FAR_BOUND: f32 = 1e18;


@unmanaged
export class Panels {
  source: ScreenedRows;
  count: i32;
  data: usize;
  /** Int32 per slot: the row of `source` that it holds, or -1. */
  members: usize;
}

export function assertPanels(panels: Panels): void {
  assertScreened(panels.source);
  assert(panels.count > 0);
  assertArrays<v128>(panels.data);
  assertArrays<i32>(panels.members);
}

/** The tile can run rows `begin` up to `end` past these panels. */
export function assertScreening(rows: ScreenedRows, begin: i32, end: i32, panels: Panels): void {
  assertScreened(rows);
  assertRange(begin, end, rows.matrix.rows);
  assertPanels(panels);
  assert(rows.screen == panels.source.screen);
}


@inline
export function recordBytes(screen: Screen): usize {
  return RECORD_HEADER + ((<usize>screen.words) << 2);
}


@inline
export function recordAt(rows: ScreenedRows, row: i32): usize {
  return rows.records + <usize>row * recordBytes(rows.screen);
}

/** Brings the stored records of the listed rows into cache, or else their values. */
export function fetchRecords(rows: ScreenedRows, list: usize, count: i32): i32 {
  const first = rows.records ? rows.records : rows.matrix.data;
  const bytes = rows.records ? recordBytes(rows.screen) : rowAt(rows.matrix, 1) - first;
  let bits = 0;
  for (let i = 0; i < count; i++) bits ^= fetchLines(first + get<usize>(list, i) * bytes, bytes);
  return bits;
}


@inline
export function panelAt(panels: Panels, index: i32): usize {
  return panels.data + <usize>index * (PANEL_HEADER + ((<usize>panels.source.screen.words) << 5));
}


@inline
function squareSlack(screen: Screen, norms: v128): v128 {
  return f32x4.mul(f32x4.mul(norms, norms), f32x4.splat(screen.squareError));
}


@inline
function distanceSlack(screen: Screen, norms: v128): v128 {
  return f32x4.add(
    f32x4.mul(f32x4.abs(norms), f32x4.splat(screen.normError)),
    f32x4.splat(screen.floor),
  );
}

/** Lower bounds from four screened squares and the norms of their rows. */
@inline
export function lowerBounds(screen: Screen, norms: v128, squares: v128): v128 {
  const least = f32x4.pmax(f32x4.splat(0), f32x4.sub(squares, squareSlack(screen, norms)));
  const shrunk = f32x4.mul(f32x4.sqrt(least), f32x4.splat(<f32>1 - screen.relativeError));
  return f32x4.sub(shrunk, distanceSlack(screen, norms));
}


@inline
export function upperBounds(screen: Screen, norms: v128, squares: v128): v128 {
  const most = f32x4.pmax(f32x4.splat(0), f32x4.add(squares, squareSlack(screen, norms)));
  const grown = f32x4.mul(f32x4.sqrt(most), f32x4.splat(<f32>1 + screen.relativeError));
  const bounds = f32x4.add(grown, distanceSlack(screen, norms));
  if (!screen.folds) return bounds;
  const unproven = v128.or(i32x4.shr_s(norms, 31), f32x4.ge(bounds, f32x4.splat(screen.reach)));
  return v128.bitselect(f32x4.splat(Infinity), bounds, unproven);
}

/** The largest screened squares that rows within `distances` of four rows can show. */
@inline
export function cutoffs(screen: Screen, norms: v128, distances: v128): v128 {
  const padded = f32x4.add(distances, distanceSlack(screen, norms));
  const reach = f32x4.div(padded, f32x4.splat(<f32>1 - screen.relativeError));
  return f32x4.add(f32x4.mul(reach, reach), squareSlack(screen, norms));
}

export function cutoff(screen: Screen, norm: f32, distance: f32): f32 {
  return f32x4.extract_lane(cutoffs(screen, f32x4.splat(norm), f32x4.splat(distance)), 0);
}

/** An upper bound from an exact squared distance. The margin covers float64's own rounding. */
@inline
export function upperFromExact(screen: Screen, square: f64): f32 {
  return <f32>(sqrt(square) * screen.scale * (1 + 1e-6)) + screen.floor;
}


@inline
export function lowerFromExact(screen: Screen, square: f64): f32 {
  return <f32>min(sqrt(square) * screen.scale * (1 - 1e-6), FAR_BOUND) - screen.floor;
}

/** Upper bounds after their centres moved by `drift`, rounded up. */
@inline
export function raise(upper: v128, drift: v128): v128 {
  return f32x4.mul(f32x4.add(upper, drift), f32x4.splat(1 + 2.4e-7));
}


@inline
export function raiseOne(upper: f32, drift: f32): f32 {
  return (upper + drift) * <f32>(1 + 2.4e-7);
}

/** Lower bounds after their centres moved by `drift`, rounded towards zero. */
@inline
export function reduce(lower: v128, drift: v128): v128 {
  return f32x4.mul(f32x4.sub(lower, drift), f32x4.splat(1 - 2.4e-7));
}
