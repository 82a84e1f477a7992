// The corner test of the filtering algorithm (Kanungo et al. 2002; Kumar and Reddy 2017).

import { get, set } from '../../../core/runtime/arrays';
import { sumF64 } from '../../../core/runtime/lanes';

/** More than all that underflow can take from a squared distance. */
const UNDERFLOW: f64 = 1e-305;


@inline
function squareAt(a: usize, b: usize): v128 {
  const difference = f64x2.sub(v128.load(a), v128.load(b));
  return f64x2.mul(difference, difference);
}

/** By how much two columns of `centre` are farther than the owner's, at the ends that suit it best. */
@inline
function leastExcess(centre: usize, owner: usize, low: usize, high: usize): v128 {
  return f64x2.pmin(
    f64x2.sub(squareAt(centre, low), squareAt(owner, low)),
    f64x2.sub(squareAt(centre, high), squareAt(owner, high)),
  );
}

function isSamePoint(a: usize, b: usize, bytes: usize): bool {
  for (let j: usize = 0; j < bytes; j += 8) if (load<f64>(a + j) != load<f64>(b + j)) return false;
  return true;
}


@inline
function pruneWidth(
  box: usize,
  centres: usize,
  list: usize,
  count: i32,
  kept: usize,
  bytes: usize,
): i32 {
  const high = box + bytes;
  const mean = high + bytes;
  let owner: usize = 0;
  // Squares are ordered as their bits are, and integers are chosen without a branch.
  let least = i64.MAX_VALUE;
  for (let i = 0; i < count; i++) {
    const centre = centres + get<usize>(list, i) * bytes;
    let squares = squareAt(centre, mean);
    if (bytes > 16) squares = f64x2.add(squares, squareAt(centre + 16, mean + 16));
    if (bytes > 32) {
      for (let j: usize = 32; j < bytes; j += 16) {
        squares = f64x2.add(squares, squareAt(centre + j, mean + j));
      }
    }
    const square = reinterpret<i64>(sumF64(squares));
    owner = select(centre, owner, square < least);
    least = select(square, least, square < least);
  }

  // A computed square is off by under (d + 3) 2^-53 of itself, here and in `exactSquare`. Where the
  // excess is small, no square is much above the owner's to its farthest corner; so an excess of
  // 32 d 2^-53 of that one outlasts all four errors.
  let reach = f64x2.splat(0);
  for (let j: usize = 0; j < bytes; j += 16) {
    reach = f64x2.add(
      reach,
      f64x2.pmax(squareAt(owner + j, box + j), squareAt(owner + j, high + j)),
    );
  }
  const margin = sumF64(reach) * (<f64>bytes * 2 * f64.EPSILON) + UNDERFLOW;

  let left = 0;
  for (let i = 0; i < count; i++) {
    const index = get<usize>(list, i);
    const centre = centres + index * bytes;
    let parts = leastExcess(centre, owner, box, high);
    if (bytes > 16)
      parts = f64x2.add(parts, leastExcess(centre + 16, owner + 16, box + 16, high + 16));
    if (bytes > 32) {
      for (let j: usize = 32; j < bytes; j += 16) {
        parts = f64x2.add(parts, leastExcess(centre + j, owner + j, box + j, high + j));
      }
    }
    const excess = sumF64(parts);
    // A later copy of the owner loses every tie.
    if ((<i32>(excess == 0)) & (<i32>(centre > owner)) && isSamePoint(centre, owner, bytes))
      continue;
    set<usize>(kept, left, index);
    left += <i32>(excess <= margin);
  }
  return left;
}

/**
 * Copies to `kept`, in order, those of `count` listed centres that may be nearest somewhere in a
 * node's box, and returns their number. `kept` may be `list`. A point has `bytes` bytes.
 */
export function prune(
  box: usize,
  centres: usize,
  list: usize,
  count: i32,
  kept: usize,
  bytes: usize,
): i32 {
  if (bytes == 16) return pruneWidth(box, centres, list, count, kept, 16);
  return pruneWidth(box, centres, list, count, kept, bytes);
}
