// Four discrete Fourier transforms at once, one in each lane, so that no length needs a shuffle.
//
// A point is  | 4 real parts | 4 imaginary parts |.  A table entry is  | real | imaginary |.

import { at, get } from '../runtime/arrays';

export const POINT_BYTES: usize = 32;


@unmanaged
export class Fourier {
  length: i32;
  /** Int32 factors of `length`. A 2 can only come last. */
  radices: usize;
  /** Entry j is exp(-2 pi i j / length). */
  roots: usize;
}


@inline
export function pointAt(points: usize, index: i32): usize {
  return points + <usize>index * POINT_BYTES;
}

/** Stores (real + i imaginary) times a table entry. */
@inline
function storeProduct(point: usize, real: v128, imaginary: v128, entry: usize): void {
  const cosine = v128.load_splat<f32>(entry);
  const sine = v128.load_splat<f32>(entry, 4);
  v128.store(point, f32x4.sub(f32x4.mul(real, cosine), f32x4.mul(imaginary, sine)));
  v128.store(point, f32x4.add(f32x4.mul(real, sine), f32x4.mul(imaginary, cosine)), 16);
}

/** Sets target[j] to source[j * step] times table[j]. */
export function multiplyPoints(
  source: usize,
  step: i32,
  table: usize,
  count: i32,
  target: usize,
): void {
  for (let j = 0; j < count; j++) {
    const point = pointAt(source, j * step);
    storeProduct(pointAt(target, j), v128.load(point), v128.load(point, 16), at<u64>(table, j));
  }
}

// Stockham's passes. With `done` the product of the earlier radices, and p a multiple of it,
//   target[radix p + done j + q] = sum over t of source[p + t part + q] root[j (p + t part)],
// for part = length / radix, j < radix and q < done.

function passOfFour(plan: Fourier, done: i32, source: usize, target: usize): void {
  const part = plan.length >> 2;
  const roots = plan.roots;
  const apart = <usize>part * POINT_BYTES;
  const spread = <usize>done * POINT_BYTES;
  for (let p = 0; p < part; p += done, target += 3 * spread) {
    for (const end = source + spread; source < end; source += POINT_BYTES, target += POINT_BYTES) {
      const b = source + apart;
      const c = b + apart;
      const d = c + apart;
      const evenSumRe = f32x4.add(v128.load(source), v128.load(c));
      const evenGapRe = f32x4.sub(v128.load(source), v128.load(c));
      const evenSumIm = f32x4.add(v128.load(source, 16), v128.load(c, 16));
      const evenGapIm = f32x4.sub(v128.load(source, 16), v128.load(c, 16));
      const oddSumRe = f32x4.add(v128.load(b), v128.load(d));
      const oddGapRe = f32x4.sub(v128.load(b), v128.load(d));
      const oddSumIm = f32x4.add(v128.load(b, 16), v128.load(d, 16));
      const oddGapIm = f32x4.sub(v128.load(b, 16), v128.load(d, 16));
      v128.store(target, f32x4.add(evenSumRe, oddSumRe));
      v128.store(target, f32x4.add(evenSumIm, oddSumIm), 16);
      storeProduct(
        target + 2 * spread,
        f32x4.sub(evenSumRe, oddSumRe),
        f32x4.sub(evenSumIm, oddSumIm),
        at<u64>(roots, 2 * p),
      );
      storeProduct(
        target + spread,
        f32x4.add(evenGapRe, oddGapIm),
        f32x4.sub(evenGapIm, oddGapRe),
        at<u64>(roots, p),
      );
      storeProduct(
        target + 3 * spread,
        f32x4.sub(evenGapRe, oddGapIm),
        f32x4.add(evenGapIm, oddGapRe),
        at<u64>(roots, 3 * p),
      );
    }
  }
}

/** In the last pass p is 0, so every root is 1 or -1. */
function lastPassOfTwo(plan: Fourier, source: usize, target: usize): void {
  const apart = <usize>(plan.length >> 1) * POINT_BYTES;
  for (let offset: usize = 0; offset < apart; offset += 16) {
    const a = v128.load(source + offset);
    const b = v128.load(source + offset + apart);
    v128.store(target + offset, f32x4.add(a, b));
    v128.store(target + offset + apart, f32x4.sub(a, b));
  }
}

/** Outputs j and radix - j have conjugate roots but for a last factor, and share their products. */
function oddPass(plan: Fourier, radix: i32, done: i32, source: usize, target: usize): void {
  const length = plan.length;
  const roots = plan.roots;
  const part = length / radix;
  const apart = <usize>part * POINT_BYTES;
  for (let p = 0; p < part; p += done) {
    for (let q = 0; q < done; q++) {
      const first = pointAt(source, p + q);
      const output = pointAt(target, radix * p + q);
      for (let j = 0; 2 * j < radix; j++) {
        let cosineRe = v128.load(first);
        let cosineIm = v128.load(first, 16);
        let sineRe = f32x4.splat(0);
        let sineIm = sineRe;
        let root = 0;
        let a = first + apart;
        for (let b = first + <usize>(radix - 1) * apart; a < b; a += apart, b -= apart) {
          root += j * part;
          root -= select(length, 0, root >= length);
          const cosine = v128.load_splat<f32>(at<u64>(roots, root));
          const sine = v128.load_splat<f32>(at<u64>(roots, root), 4);
          cosineRe = f32x4.add(cosineRe, f32x4.mul(cosine, f32x4.add(v128.load(a), v128.load(b))));
          sineRe = f32x4.add(sineRe, f32x4.mul(sine, f32x4.sub(v128.load(a), v128.load(b))));
          cosineIm = f32x4.add(
            cosineIm,
            f32x4.mul(cosine, f32x4.add(v128.load(a, 16), v128.load(b, 16))),
          );
          sineIm = f32x4.add(
            sineIm,
            f32x4.mul(sine, f32x4.sub(v128.load(a, 16), v128.load(b, 16))),
          );
        }
        storeProduct(
          pointAt(output, done * j),
          f32x4.sub(cosineRe, sineIm),
          f32x4.add(cosineIm, sineRe),
          at<u64>(roots, j * p),
        );
        if (j == 0) continue;
        storeProduct(
          pointAt(output, done * (radix - j)),
          f32x4.add(cosineRe, sineIm),
          f32x4.sub(cosineIm, sineRe),
          at<u64>(roots, (radix - j) * p),
        );
      }
    }
  }
}

/** Transforms `points`, using `spare` too. Returns whichever of the two holds the result. */
export function fourier(plan: Fourier, points: usize, spare: usize): usize {
  for (let pass = 0, done = 1; done < plan.length; pass++) {
    const radix = get<i32>(plan.radices, pass);
    if (radix == 4) passOfFour(plan, done, points, spare);
    else if (radix == 2) lastPassOfTwo(plan, points, spare);
    else oddPass(plan, radix, done, points, spare);
    done *= radix;
    const result = spare;
    spare = points;
    points = result;
  }
  return points;
}
