// A screen's error grows with the distance from its origin, so it fails where rows lie in clumps that
// are far smaller than the gaps between them, and where one vast value sets its scale. Folds cut the
// gaps out of such columns, and clamp every value. That lengthens no distance, so lower bounds still
// hold. Upper bounds hold within the screen's `reach` of any row that lies as far from every cut; the
// other rows are stray.

import { at, get, set } from '../runtime/arrays';
import { sumF32 } from '../runtime/lanes';
import { Matrix, assertSameWidth, rowAt } from '../data/matrix';
import { exactSquare } from './exact';
import { Screen } from './screen';


@unmanaged
export class Folds {
  /** Float64, four for each piece of a column that is kept: | column | anchor | least | most | */
  pieces: usize;
  count: i32;
  /** The screen's reach, in the data's units. */
  margin: f64;
}

/** Twice the most that a centred value can be without folds, which is 2^40. */
const CLAMP: f32 = 2199023255552;

/** Replaces each folded column's centred value. Returns whether the row is stray in any. */
export function foldGaps(
  screen: Screen,
  folds: Folds,
  matrix: Matrix,
  row: i32,
  target: usize,
): bool {
  const source = rowAt(matrix, row);
  const end = at<f64>(folds.pieces, 4 * folds.count);
  let isStray = false;
  for (let piece = folds.pieces; piece < end;) {
    const column = <i32>load<f64>(piece);
    const value = matrix.wide ? get<f64>(source, column) : <f64>get<f32>(source, column);
    let folded: f64 = 0;
    let isInside = false;
    for (; piece < end && <i32>load<f64>(piece) == column; piece += 32) {
      const offset = value - load<f64>(piece, 8);
      const least = load<f64>(piece, 16);
      const most = load<f64>(piece, 24);
      folded += min(max(offset, least), most);
      if (offset >= least + folds.margin && offset <= most - folds.margin) isInside = true;
    }
    set<f32>(target, column, <f32>(folded * screen.scale - get<f64>(screen.origin, column)));
    if (!isInside) isStray = true;
  }
  return isStray;
}

/** Folds a row that has been centred into `target`. Returns its squared norm, negative if it is stray. */
export function foldRow(screen: Screen, matrix: Matrix, row: i32, target: usize): f32 {
  if (!ASC_NO_ASSERT) assert(!matrix.divisors);
  const isStray = foldGaps(screen, changetype<Folds>(screen.folds), matrix, row, target);
  let squares = f32x4.splat(0);
  let vast = squares;
  for (let j = 0; j < matrix.cols; j += 4) {
    const raw = v128.load(at<f32>(target, j));
    const values = f32x4.pmax(f32x4.splat(-CLAMP), f32x4.pmin(f32x4.splat(CLAMP), raw));
    vast = v128.or(vast, f32x4.gt(f32x4.abs(values), f32x4.splat(CLAMP / 2)));
    v128.store(at<f32>(target, j), values);
    squares = f32x4.add(squares, f32x4.mul(values, values));
  }
  return isStray || v128.any_true(vast) ? -sumF32(squares) : sumF32(squares);
}

/** The least square above 0 from a row to `count` evenly spaced rows of `others`; infinite if none is. */
export function nearestSpaced(rows: Matrix, row: i32, others: Matrix, count: i32): f64 {
  if (!ASC_NO_ASSERT) {
    assertSameWidth(rows, others);
    assert(row < rows.rows && 0 < count && count <= others.rows);
  }
  let least: f64 = Infinity;
  for (let i = 0; i < count; i++) {
    const square = exactSquare(rows, row, others, i * (others.rows / count));
    if (square > 0) least = min(least, square);
  }
  return least;
}
