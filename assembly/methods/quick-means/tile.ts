// A tile is a dense matrix whose lines are 128 bytes: 32 float32 or 16 float64 lanes. A sparse factor
// times a tile needs no gathers, and keeps a whole line of sums in registers.

import { at, get } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { highHalves, lowHalves } from '../../core/runtime/lanes';
import { addLanes } from '../../core/linalg/vectors';
import { SparseMatrix, assertSparseRows, rowStart } from '../../core/data/sparse/matrix';

export const LINE_BYTES = 128;
/** The float64 lanes in a line. */
export const LINE_LANES = 16;


@inline
export function lineAt(tile: usize, line: i32): usize {
  return tile + <usize>line * LINE_BYTES;
}

/** `list` holds the addresses of sparse matrices. */
@inline
export function factorAt(list: usize, index: i32): SparseMatrix {
  return changetype<SparseMatrix>(get<usize>(list, index));
}

export function clearLines(tile: usize, count: i32): void {
  const zero = i32x4.splat(0);
  for (const end = lineAt(tile, count); tile < end; tile += 64) {
    v128.store(tile, zero);
    v128.store(tile, zero, 16);
    v128.store(tile, zero, 32);
    v128.store(tile, zero, 48);
  }
}

/** Writes rows `begin` up to `end` of factor * source. The factor's values have type T. */
export function applyRows<T>(
  factor: SparseMatrix,
  begin: i32,
  end: i32,
  source: usize,
  target: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(factor, begin, end);
    assert(factor.wide == (sizeof<T>() == 8) && source != target);
    assertArrays<v128>(source, target);
  }
  const indptr = factor.indptr;
  const indices = factor.indices;
  let index = at<i32>(indices, rowStart(factor, begin));
  let value = at<T>(factor.data, rowStart(factor, begin));
  for (let row = begin; row < end; row++, target += LINE_BYTES) {
    const last = at<i32>(indices, get<i32>(indptr, row + 1));
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    let g = a;
    let h = a;
    if (index < last) {
      do {
        const x = v128.load_splat<T>(value);
        const line = lineAt(source, load<i32>(index));
        a = addLanes<T>(a, x, v128.load(line));
        b = addLanes<T>(b, x, v128.load(line, 16));
        c = addLanes<T>(c, x, v128.load(line, 32));
        d = addLanes<T>(d, x, v128.load(line, 48));
        // Never taken. Without a branch V8 loads all eight vectors first, and spills the sums.
        if (!line) break;
        e = addLanes<T>(e, x, v128.load(line, 64));
        f = addLanes<T>(f, x, v128.load(line, 80));
        g = addLanes<T>(g, x, v128.load(line, 96));
        h = addLanes<T>(h, x, v128.load(line, 112));
        value += sizeof<T>();
        index += 4;
      } while (index < last);
    }
    v128.store(target, a);
    v128.store(target, b, 16);
    v128.store(target, c, 32);
    v128.store(target, d, 48);
    v128.store(target, e, 64);
    v128.store(target, f, 80);
    v128.store(target, g, 96);
    v128.store(target, h, 112);
  }
}

/**
 * Applies `count` factors of a list in turn, from index `first` by `step`. The results alternate
 * between the tiles `one` and `other`, of which `source` may be either. Returns the last.
 */
export function applyFactors<T>(
  list: usize,
  first: i32,
  step: i32,
  count: i32,
  source: usize,
  one: usize,
  other: usize,
): usize {
  for (let i = 0; i < count; i++) {
    const factor = factorAt(list, first + i * step);
    const target = source == one ? other : one;
    applyRows<T>(factor, 0, factor.rows, source, target);
    source = target;
  }
  return source;
}

/** Transposes 16 lines of float64. */
export function transposeLines(source: usize, target: usize): void {
  for (let i: usize = 0; i < <usize>LINE_BYTES; i += 16, source += 2 * LINE_BYTES) {
    for (
      let j: usize = 0, place = target + i;
      j < <usize>LINE_BYTES;
      j += 16, place += 2 * LINE_BYTES
    ) {
      const upper = v128.load(source + j);
      const lower = v128.load(source + j, LINE_BYTES);
      v128.store(place, lowHalves(upper, lower));
      v128.store(place, highHalves(upper, lower), LINE_BYTES);
    }
  }
}
