// The tables and the rounding error of a cosine transform of one length.

import { ROUNDING } from '../distance/screen.js';
import { CosineAxis, Fourier } from '../../generated/structs.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';

/** A pass costs in proportion to its radix. Past these, a convolution is cheaper. */
const ODD_RADICES = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61];

/** Table entries between pauses. */
const PAUSE_ENTRIES = 2 ** 15;

/** Relative errors in the Euclidean norm, in units of ROUNDING: see docs/algorithms/marigold.md. */
const PRODUCT_ERROR = 4;
const ROTATION_ERROR = 8;

export interface AxisPlan {
  axis: Struct<CosineAxis>;
  /** The most that rounding moves an image, relative to its norm. */
  error: number;
  /** Per value. */
  cost: number;
}

/** The passes of a Fourier transform, if `length` has small factors only. */
function findRadices(length: number): number[] | undefined {
  const radices = [];
  for (const radix of [4, ...ODD_RADICES, 2]) {
    for (; length % radix === 0; length /= radix) radices.push(radix);
  }
  return length === 1 ? radices : undefined;
}

/** The points in the Fourier transform behind a cosine transform of `length` values. */
export function fourierLength(length: number): number {
  return findRadices(length) ? length : 2 ** Math.ceil(Math.log2(2 * length - 1));
}

function passError(radix: number): number {
  return PRODUCT_ERROR + (radix % 2 ? (radix + 4) * Math.sqrt(radix) : 2);
}

/** Entry j is `size` times exp(-pi i halfTurns(j)), as a real and an imaginary part. */
function* phases(count: number, halfTurns: (j: number) => number, size = 1): Work<Float64Array> {
  const table = new Float64Array(2 * count);
  for (let j = 0; j < count; j++) {
    const angle = -Math.PI * halfTurns(j);
    table[2 * j] = size * Math.cos(angle);
    table[2 * j + 1] = size * Math.sin(angle);
    if ((j + 1) % PAUSE_ENTRIES === 0) yield;
  }
  return table;
}

/** The spectrum of the conjugate chirp over its length, in float64 so that it adds no error. */
function* chirpFilter(chirp: Float64Array, roots: Float64Array): Work<Float64Array> {
  const size = roots.length;
  let [source, target] = [new Float64Array(size), new Float64Array(size)];
  for (let j = 0; j < chirp.length; j += 2) {
    source[j] = source[(size - j) % size] = (2 * chirp[j]) / size;
    source[j + 1] = source[((size - j) % size) + 1] = (-2 * chirp[j + 1]) / size;
  }
  const half = size / 2;
  for (let done = 2; done < size; done *= 2) {
    for (let j = 0; j < half; j += 2) {
      const p = j & -done;
      const real = source[j] - source[j + half];
      const imaginary = source[j + 1] - source[j + half + 1];
      target[j + p] = source[j] + source[j + half];
      target[j + p + 1] = source[j + 1] + source[j + half + 1];
      target[j + p + done] = real * roots[p] - imaginary * roots[p + 1];
      target[j + p + done + 1] = real * roots[p + 1] + imaginary * roots[p];
    }
    [source, target] = [target, source];
    yield;
  }
  return source;
}

function largestModulus(table: Float64Array): number {
  let most = 0;
  for (let j = 0; j < table.length; j += 2)
    most = Math.max(most, table[j] ** 2 + table[j + 1] ** 2);
  return Math.sqrt(most);
}

/** j^2 mod `modulus`, in two parts since the square itself can pass 2^53. */
function squareModulo(j: number, modulus: number): number {
  return (((j * (j >>> 15)) % modulus) * 2 ** 15 + j * (j & 0x7fff)) % modulus;
}

export function* planAxis(scope: Scope, length: number, stride: number): Work<AxisPlan> {
  const points = fourierLength(length);
  const radices = findRadices(points) as number[];
  const roots = yield* phases(points, (j) => (2 * j) / points);
  const rotations = yield* phases(length, (j) => j / (2 * length), Math.sqrt(0.5 / length));
  rotations[0] *= Math.SQRT1_2;
  const axis = scope.struct(CosineAxis, {
    length,
    stride,
    rotations: scope.arrayOf(Float32Array, rotations),
    fourier: scope.struct(Fourier, {
      length: points,
      radices: scope.arrayOf(Int32Array, radices),
      roots: scope.arrayOf(Float32Array, roots),
    }),
    chirp: 0,
    filter: 0,
  });
  let error = radices.reduce((sum, radix) => sum + passError(radix), 0);
  let cost = radices.reduce((sum, radix) => sum + radix + 4, 0);
  if (points > length) {
    const chirp = yield* phases(length, (j) => squareModulo(j, 2 * length) / length);
    const filter = yield* chirpFilter(chirp, roots);
    axis.set('chirp', scope.arrayOf(Float32Array, chirp));
    axis.set('filter', scope.arrayOf(Float32Array, filter));
    // The convolution can stretch an error by this much more than it stretches the line.
    const gain = (largestModulus(filter) * points) / Math.sqrt(length);
    error = gain * (2 * error + 3 * PRODUCT_ERROR);
    cost *= (2 * points) / length;
  }
  // A line that is paired with itself has the error of two.
  return { axis, error: Math.SQRT2 * (error + ROTATION_ERROR) * ROUNDING, cost };
}
