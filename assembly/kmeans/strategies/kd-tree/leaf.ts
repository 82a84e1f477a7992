// The nearest of a few listed centres for the points of a leaf, by the bits of `exactSquare`.

import { at, get, set } from '../../../core/runtime/arrays';
import { highHalves, lowHalves } from '../../../core/runtime/lanes';
import { squaredDistance } from '../../../core/distance/exact';


@inline
function squareTo(values: v128, coordinate: usize): v128 {
  const difference = f64x2.sub(values, v128.load_splat<f64>(coordinate));
  return f64x2.mul(difference, difference);
}

/** A point in each lane. The terms are added in the order of `squaredDistance` for `cols` of 2 to 4. */
@inline
function labelPairs(
  point: usize,
  points: i32,
  centres: usize,
  list: usize,
  count: i32,
  labels: usize,
  cols: i32,
): void {
  const bytes: usize = cols > 2 ? 32 : 16;
  for (let i = 0; i < points; i += 2, point += 2 * bytes) {
    const x = lowHalves(v128.load(point), v128.load(point + bytes));
    const y = highHalves(v128.load(point), v128.load(point + bytes));
    const z = lowHalves(v128.load(point, 16), v128.load(point + bytes, 16));
    const w = highHalves(v128.load(point, 16), v128.load(point + bytes, 16));
    let least = f64x2.splat(Infinity);
    let nearest = i32x4.splat(0);
    let entry = list;
    do {
      const centre = centres + load<usize>(entry) * bytes;
      let even = squareTo(x, centre);
      let odd = squareTo(y, centre + 8);
      if (cols == 4) {
        even = f64x2.add(even, squareTo(z, centre + 16));
        odd = f64x2.add(odd, squareTo(w, centre + 24));
      }
      let squares = f64x2.add(even, odd);
      if (cols == 3) squares = f64x2.add(squares, squareTo(z, centre + 16));
      // The list rises, so the latest improvement has the highest index.
      const improved = v128.and(v128.load_splat<i32>(entry), f64x2.lt(squares, least));
      nearest = i32x4.max_s(nearest, improved);
      least = f64x2.pmin(least, squares);
    } while ((entry += 4) < at<i32>(list, count));
    v128.store_lane<i64>(at<i32>(labels, i), v128.shuffle<i32>(nearest, nearest, 0, 2, 0, 2), 0);
  }
}

/** Points and centres are padded to even length. `labels` has room for one more than `points`. */
export function labelPoints(
  point: usize,
  points: i32,
  centres: usize,
  list: usize,
  count: i32,
  labels: usize,
  cols: i32,
): void {
  if (cols <= 2) labelPairs(point, points, centres, list, count, labels, 2);
  else if (cols == 3) labelPairs(point, points, centres, list, count, labels, 3);
  else if (cols == 4) labelPairs(point, points, centres, list, count, labels, 4);
  else {
    const bytes = (<usize>((cols + 1) >> 1)) << 4;
    for (let i = 0; i < points; i++, point += bytes) {
      let least = i64.MAX_VALUE;
      let nearest = 0;
      for (let place = 0; place < count; place++) {
        const index = get<i32>(list, place);
        const centre = centres + <usize>index * bytes;
        const square = reinterpret<i64>(squaredDistance<f64, f64>(point, centre, cols));
        nearest = select(index, nearest, square < least);
        least = select(square, least, square < least);
      }
      set<i32>(labels, i, nearest);
    }
  }
}
