// The orthonormal DCT-II along one axis of four interleaved images, by a Fourier transform of the
// same length: the even samples, then the odd ones backwards, and a rotation of each output.

import { at } from '../runtime/arrays';
import { Fourier, POINT_BYTES, fourier, multiplyPoints, pointAt } from './fourier';


@unmanaged
export class CosineAxis {
  length: i32;
  /** The values from one sample of a line to the next. */
  stride: i32;
  /** Entry j is exp(-pi i j / (2 length)) times half of the orthonormal scale. */
  rotations: usize;
  /** Of `length` points, or with a chirp, of enough for the convolution. */
  fourier: Fourier;
  /** Entry j is exp(-pi i j^2 / length). 0 for a length with small factors only. */
  chirp: usize;
  /** The spectrum of the conjugate chirp, over its length. */
  filter: usize;
}

/** The bytes that `transformAxis` works in. */
@inline
export function axisBytes(axis: CosineAxis): usize {
  return 2 * <usize>(axis.fourier.length + 1) * POINT_BYTES;
}

/** Any length, as a convolution with a chirp (Bluestein's algorithm). */
function chirpFourier(axis: CosineAxis, points: usize, spare: usize): usize {
  const length = axis.length;
  const padded = axis.fourier.length;
  multiplyPoints(points, 1, axis.chirp, length, points);
  const end = pointAt(points, padded);
  for (let zero = pointAt(points, length); zero < end; zero += 16) v128.store(zero, f32x4.splat(0));
  multiplyPoints(fourier(axis.fourier, points, spare), 1, axis.filter, padded, points);
  // The inverse transform is the forward one read backwards, from a copy of its first point.
  const reversed = fourier(axis.fourier, points, spare);
  const last = pointAt(reversed, padded);
  v128.store(last, v128.load(reversed));
  v128.store(last, v128.load(reversed, 16), 16);
  const result = reversed == points ? spare : points;
  multiplyPoints(last, -1, axis.chirp, length, result);
  return result;
}

/** Two real lines go through as the real and the imaginary part of one. */
function transformLines(axis: CosineAxis, a: usize, b: usize, work: usize): void {
  const length = axis.length;
  const step = (<usize>axis.stride) << 4;
  for (let j = 0; j < length; j++) {
    const point = pointAt(work, select(length - 1 - (j >> 1), j >> 1, j & 1));
    v128.store(point, v128.load(a + <usize>j * step));
    v128.store(point, v128.load(b + <usize>j * step), 16);
  }
  const spare = work + (axisBytes(axis) >> 1);
  const spectrum = axis.chirp
    ? chirpFourier(axis, work, spare)
    : fourier(axis.fourier, work, spare);
  const rotations = axis.rotations;
  for (let j = 0, opposite = 0; j < length; j++, opposite = length - j) {
    const real = v128.load(pointAt(spectrum, j));
    const imaginary = v128.load(pointAt(spectrum, j), 16);
    const mirrorRe = v128.load(pointAt(spectrum, opposite));
    const mirrorIm = v128.load(pointAt(spectrum, opposite), 16);
    const cosine = v128.load_splat<f32>(at<u64>(rotations, j));
    const sine = v128.load_splat<f32>(at<u64>(rotations, j), 4);
    v128.store(
      b + <usize>j * step,
      f32x4.add(
        f32x4.mul(cosine, f32x4.add(imaginary, mirrorIm)),
        f32x4.mul(sine, f32x4.sub(real, mirrorRe)),
      ),
    );
    v128.store(
      a + <usize>j * step,
      f32x4.sub(
        f32x4.mul(cosine, f32x4.add(real, mirrorRe)),
        f32x4.mul(sine, f32x4.sub(imaginary, mirrorIm)),
      ),
    );
  }
}


@inline
function lineAt(axis: CosineAxis, images: usize, line: i32): usize {
  const within = line % axis.stride;
  return at<v128>(images, (line - within) * axis.length + within);
}

/** `images` holds `count` vectors. An odd line out is paired with itself. */
export function transformAxis(axis: CosineAxis, images: usize, count: i32, work: usize): void {
  if (axis.length == 1) return;
  const lines = count / axis.length;
  for (let line = 0; line < lines; line += 2) {
    const partner = min(line + 1, lines - 1);
    transformLines(axis, lineAt(axis, images, line), lineAt(axis, images, partner), work);
  }
}
