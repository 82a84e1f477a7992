// The float64 products and distances that define every exact result on sparse rows.

import { at, fillInt32, get } from '../../runtime/arrays';
import { assertArrays } from '../../runtime/asserts';
import { Thread } from '../../runtime/thread';
import { sumError } from '../../linalg/compensated';
import {
  SparseMatrix,
  assertSparse,
  assertSparseRows,
  rowStart,
  valueAt,
} from '../../data/sparse/matrix';

/** Under this share of a centre's square, a distance is lost even in a 106-bit subtraction. */
const LEAST_SHARE: f64 = 1e-13;

/** More than the rounding of 2^31 subtractions can leave of a square that is wholly taken away. */
const LEAST_REST: f64 = 1e-6;

/** Canonical rows, with what it takes to compare others with them. */
@unmanaged
export class SparseSet {
  matrix: SparseMatrix;
  /** Two float64 per row: its squared norm, and what rounding lost of that. */
  squares: usize;
  /** A directory per row, or 0 if columns are to be searched for. */
  directories: usize;
}


@unmanaged
export class SparseSpace {
  rows: SparseSet;
  centres: SparseSet;
  /** Whether rows and centres have unit length, and are compared by their product. */
  cosine: bool;
  /** A power of two that brings every value to at most 1, for float32. */
  scale: f64;
}

export function assertSparseSpace(space: SparseSpace, begin: i32, end: i32): void {
  assertSparseRows(space.rows.matrix, begin, end);
  assertSparse(space.centres.matrix);
  assert(space.rows.matrix.cols == space.centres.matrix.cols && space.scale > 0);
}

/** A directory has, for every 32 columns: | a bit for each that is present | entries before them | */
export function directoryBytes(cols: i32): usize {
  return (<usize>((cols + 31) >>> 5)) << 3;
}


@inline
export function markColumn(directory: usize, column: i32): void {
  const word = at<u64>(directory, column >>> 5);
  store<i32>(word, load<i32>(word) | (1 << column));
}

/** Completes a directory whose columns are marked, and returns their number. */
export function rankColumns(directory: usize, bytes: usize): i32 {
  let count = 0;
  for (let word = directory; word < directory + bytes; word += 8) {
    store<i32>(word, count, 4);
    count += popcnt(load<i32>(word));
  }
  return count;
}

/** The number of marked columns below `column`. */
@inline
export function rankOf(directory: usize, column: i32): i32 {
  const word = at<u64>(directory, column >>> 5);
  return load<i32>(word, 4) + popcnt(load<i32>(word) & ~(-1 << column));
}

/** The first entry from `entry` up to `last` whose column is at least `column`, or else `last`. */
@inline
export function seekColumn(indices: usize, entry: i32, last: i32, column: i32): i32 {
  while (entry + 64 < last && get<i32>(indices, entry + 64) < column) entry += 64;
  let passed: i32;
  do {
    const below = i32x4.lt_s(v128.load(at<i32>(indices, entry)), i32x4.splat(column));
    passed = ctz(~i32x4.bitmask(below));
    entry += passed;
  } while (passed == 4 && entry < last);
  return min(entry, last);
}


@inline
export function squareOf(set: SparseSet, row: i32): f64 {
  return get<f64>(set.squares, 2 * row);
}


@inline
export function directoryOf(set: SparseSet, row: i32): usize {
  return set.directories ? set.directories + <usize>row * directoryBytes(set.matrix.cols) : 0;
}

export function surveyRow(set: SparseSet, row: i32): void {
  const matrix = set.matrix;
  const directory = directoryOf(set, row);
  const bytes = directory ? directoryBytes(matrix.cols) : 0;
  fillInt32(directory, <i32>(bytes >> 2), 0);
  const indices = matrix.indices;
  const data = matrix.data;
  const wide = matrix.wide;
  let high = f64x2.splat(0);
  let low = high;
  for (let p = rowStart(matrix, row), last = rowStart(matrix, row + 1); p < last; p++) {
    const value = f64x2.splat(valueAt(data, wide, p));
    const square = f64x2.mul(value, value);
    const sum = f64x2.add(high, square);
    low = f64x2.add(low, sumError(high, square, sum));
    high = sum;
    if (directory) markColumn(directory, get<i32>(indices, p));
  }
  v128.store(at<f64>(set.squares, 2 * row), v128.shuffle<f64>(high, low, 0, 2));
  rankColumns(directory, bytes);
}

/** Fills in the squares and directories of a set. */
export function surveyRows(set: SparseSet, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(set.matrix, begin, end);
    assertArrays<f64>(set.squares);
  }
  for (let row = begin; row < end; row++) surveyRow(set, row);
}

/** The sum of the squares of row j of `b` in the columns that a run of entries of `a` lacks. */
function squareOutside(a: SparseMatrix, entry: i32, end: i32, b: SparseMatrix, j: i32): f64 {
  let sum: f64 = 0;
  for (let q = rowStart(b, j), last = rowStart(b, j + 1); q < last; q++) {
    const column = get<i32>(b.indices, q);
    while (entry < end && get<i32>(a.indices, entry) < column) entry++;
    if (entry < end && get<i32>(a.indices, entry) == column) continue;
    const value = valueAt(b.data, b.wide, q);
    sum += value * value;
  }
  return sum;
}

/**
 * The product, or else the squared distance, of the entries `begin` up to `end` of `a` and row j of
 * `set`. It takes a step for each of those entries, however long the other row is: the distance is
 * the differences in their columns, plus the other row's squared norm less its squares there.
 */
export function compareEntries(
  a: SparseMatrix,
  begin: i32,
  end: i32,
  set: SparseSet,
  j: i32,
  product: bool,
): f64 {
  const b = set.matrix;
  const directory = directoryOf(set, j);
  const first = rowStart(b, j);
  const last = rowStart(b, j + 1);
  const columns = a.indices;
  const values = a.data;
  const wide = a.wide;
  const otherValues = b.data;
  const otherWide = b.wide;
  let sum: f64 = 0;
  let rest = v128.load_splat<f64>(at<f64>(set.squares, 2 * j));
  let restLow = v128.load_splat<f64>(at<f64>(set.squares, 2 * j), 8);
  let shared = 0;
  for (let p = begin, q = first; p < end; p++) {
    const column = get<i32>(columns, p);
    let present: i32;
    if (directory) {
      q = first + rankOf(directory, column);
      present = (load<i32>(at<u64>(directory, column >>> 5)) >>> column) & 1;
    } else {
      q = seekColumn(b.indices, q, last, column);
      present = (<i32>(q < last)) & (<i32>(get<i32>(b.indices, q) == column));
    }
    const x = valueAt(values, wide, p);
    const y = reinterpret<f64>(
      reinterpret<i64>(valueAt(otherValues, otherWide, q)) & -(<i64>present),
    );
    if (product) {
      sum += x * y;
      continue;
    }
    sum += (x - y) * (x - y);
    shared += present;
    const taken = f64x2.splat(-y * y);
    const left = f64x2.add(rest, taken);
    restLow = f64x2.add(restLow, sumError(rest, taken, left));
    rest = left;
  }
  if (product || shared == last - first) return sum;
  const square = sum + f64x2.extract_lane(f64x2.add(rest, restLow), 0);
  if (square > LEAST_SHARE * squareOf(set, j)) return square;
  return sum + squareOutside(a, begin, end, b, j);
}

/** The value in a column, or 0, of a row of float64 `values` that has a directory. */
@inline
export function lookUp(directory: usize, values: usize, column: i32): f64 {
  const word = at<u64>(directory, column >>> 5);
  // The column's own bit moves to the sign, and those above it drop out.
  const bits = load<i32>(word) << ~column;
  const value = get<i64>(values - 8, load<i32>(word, 4) + popcnt(bits));
  return reinterpret<f64>(value & (<i64>(bits >> 31)));
}

/** The same product as `compareEntries` gives, with nothing else in the loop. */
function productByDirectory<T>(a: SparseMatrix, row: i32, directory: usize, values: usize): f64 {
  const end = at<i32>(a.indices, rowStart(a, row + 1));
  let value = at<T>(a.data, rowStart(a, row));
  let sum: f64 = 0;
  for (let p = at<i32>(a.indices, rowStart(a, row)); p < end; p += 4, value += sizeof<T>()) {
    sum += <f64>load<T>(value) * lookUp(directory, values, load<i32>(p));
  }
  return sum;
}

/**
 * The same distance as `compareEntries` gives, with nothing else in the loop. Negative where the
 * row's columns hold nearly all of the centre's square.
 */
function squareByDirectory<T>(a: SparseMatrix, row: i32, set: SparseSet, centre: i32): f64 {
  const directory = directoryOf(set, centre);
  const values = at<f64>(set.matrix.data, rowStart(set.matrix, centre));
  const end = at<i32>(a.indices, rowStart(a, row + 1));
  let value = at<T>(a.data, rowStart(a, row));
  let sum: f64 = 0;
  let rest = squareOf(set, centre);
  let restLow = get<f64>(set.squares, 2 * centre + 1);
  for (let p = at<i32>(a.indices, rowStart(a, row)); p < end; p += 4, value += sizeof<T>()) {
    const y = lookUp(directory, values, load<i32>(p));
    const difference = <f64>load<T>(value) - y;
    sum += difference * difference;
    // While something is left, `rest` is the larger, so two steps give the rounding error exactly.
    const left = rest - y * y;
    restLow += rest - left - y * y;
    rest = left;
  }
  return rest > LEAST_REST * squareOf(set, centre) ? sum + (rest + restLow) : -1;
}

function compareRow(space: SparseSpace, row: i32, centre: i32, product: bool): f64 {
  const rows = space.rows.matrix;
  const centres = space.centres.matrix;
  const directory = directoryOf(space.centres, centre);
  if (product && directory && centres.wide) {
    const values = at<f64>(centres.data, rowStart(centres, centre));
    return rows.wide
      ? productByDirectory<f64>(rows, row, directory, values)
      : productByDirectory<f32>(rows, row, directory, values);
  }
  if (directory && centres.wide) {
    const square = rows.wide
      ? squareByDirectory<f64>(rows, row, space.centres, centre)
      : squareByDirectory<f32>(rows, row, space.centres, centre);
    if (square >= 0) return square;
  }
  const end = rowStart(rows, row + 1);
  return compareEntries(rows, rowStart(rows, row), end, space.centres, centre, product);
}


@inline
export function exactProduct(space: SparseSpace, row: i32, centre: i32): f64 {
  return compareRow(space, row, centre, true);
}


@inline
export function exactSparseSquare(space: SparseSpace, row: i32, centre: i32): f64 {
  return compareRow(space, row, centre, false);
}

/** The squared distance to a relative 1e-7: from the product, unless too much of that cancels. */
export function nearSparseSquare(space: SparseSpace, row: i32, centre: i32): f64 {
  const rows = space.rows.matrix;
  const squares = squareOf(space.rows, row) + squareOf(space.centres, centre);
  const square = squares - 2 * exactProduct(space, row, centre);
  // The low parts of the two norms are left out, and each is under its entries times 2^-53 of it.
  const centres = space.centres.matrix;
  const terms =
    rowStart(rows, row + 1) -
    rowStart(rows, row) +
    rowStart(centres, centre + 1) -
    rowStart(centres, centre);
  return square > 1e-8 * <f64>(terms + 4) * squares
    ? square
    : exactSparseSquare(space, row, centre);
}

/** What a row's label makes least: the squared distance, or minus the cosine. */
@inline
export function exactCost(space: SparseSpace, row: i32, centre: i32): f64 {
  const value = compareRow(space, row, centre, space.cosine);
  return space.cosine ? -value : value;
}

/** The order that every algorithm settles by: least cost, then lowest index. */
@inline
export function beats(cost: f64, centre: i32, otherCost: f64, other: i32): bool {
  return cost < otherCost || (cost == otherCost && centre < other);
}
