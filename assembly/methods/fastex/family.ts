// What the sampler asks of a family of distributions. A thread's scratch memory is
//
//   | a sketch | a cluster with the visited row left out | the family's own work |

import { assertRows } from '../../core/data/matrix';
import { get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import {
  COUNT_CACHE_BYTES,
  COUNT_WORK_BYTES,
  CountHasher,
  countCache,
  shiftCountCache,
  sketchCounts,
} from './count-sketch';
import {
  CountMixture,
  FACTOR_LIST_BYTES,
  assertCounts,
  countValue,
  countValues,
  shiftCounts,
} from './counts';
import { GaussianHasher, sketchGaussian } from './gaussian-sketch';
import { GaussianMixture, gaussianValue, recordOf, shiftGaussian } from './gaussians';
import { MOST_CODE_BITS, SKETCH_BYTES, Sketch, Sketches, publishSketch, rowSketch } from './sketch';


@unmanaged
export class MixtureFamily {
  k: i32;
  isGaussian: bool;
  /** A `GaussianMixture` or a `CountMixture`. */
  mixture: usize;
  /** Its hasher and that one's `Sketches`, or 0 if nothing is hashed. */
  hasher: usize;
  sketches: usize;
}


@inline
function gaussiansOf(family: MixtureFamily): GaussianMixture {
  return changetype<GaussianMixture>(family.mixture);
}


@inline
function countsOf(family: MixtureFamily): CountMixture {
  return changetype<CountMixture>(family.mixture);
}

/** For rows `begin` up to `end`. */
export function assertFamily(family: MixtureFamily, begin: i32, end: i32): void {
  assertArrays<usize>(family.mixture);
  if (family.isGaussian) assertRows(gaussiansOf(family).rows, begin, end);
  else assertCounts(countsOf(family), begin, end);
  assert(family.k == (family.isGaussian ? gaussiansOf(family).k : countsOf(family).k));
  if (family.hasher) assertArrays<usize>(family.sketches);
}


@inline
function workOf(family: MixtureFamily, scratch: usize): usize {
  const bytes = family.isGaussian ? gaussiansOf(family).recordBytes : <usize>COUNT_CACHE_BYTES;
  return scratch + SKETCH_BYTES + bytes;
}

export function familyScratch(family: MixtureFamily): usize {
  if (!family.isGaussian) {
    return (
      workOf(family, 0) +
      <usize>max(COUNT_WORK_BYTES, FACTOR_LIST_BYTES) +
      8 * <usize>(family.k + 16)
    );
  }
  // Neither theta nor the two vectors of an update are longer than two records.
  return workOf(family, 0) + (gaussiansOf(family).recordBytes << 1) + <usize>(4 * MOST_CODE_BITS);
}

/** The log of the target for a cluster that the row is not in. */
export function valueOf(family: MixtureFamily, row: i32, cluster: i32, scratch: usize): f64 {
  if (!family.isGaussian)
    return countValue(countsOf(family), row, cluster, false, workOf(family, scratch));
  const mixture = gaussiansOf(family);
  return gaussianValue(mixture, row, recordOf(mixture, cluster), workOf(family, scratch));
}

/** The same for every cluster, as float64 padded to 16. */
export function allValues(family: MixtureFamily, row: i32, values: usize, scratch: usize): void {
  if (!family.isGaussian) countValues(countsOf(family), row, values, workOf(family, scratch));
  else for (let c = 0; c < family.k; c++) set<f64>(values, c, valueOf(family, row, c, scratch));
}

/** Readies `ownValue` and `ownSketch`. The shared statistics are only read. */
export function leaveOut(family: MixtureFamily, row: i32, cluster: i32, scratch: usize): void {
  if (!family.isGaussian) return;
  const mixture = gaussiansOf(family);
  memory.copy(scratch + SKETCH_BYTES, recordOf(mixture, cluster), mixture.recordBytes);
  shiftGaussian(mixture, row, -1, scratch + SKETCH_BYTES, workOf(family, scratch));
}

export function ownValue(family: MixtureFamily, row: i32, cluster: i32, scratch: usize): f64 {
  if (!family.isGaussian)
    return countValue(countsOf(family), row, cluster, true, workOf(family, scratch));
  return gaussianValue(gaussiansOf(family), row, scratch + SKETCH_BYTES, workOf(family, scratch));
}

export function ownSketch(family: MixtureFamily, row: i32, cluster: i32, scratch: usize): Sketch {
  const sketch = changetype<Sketch>(scratch);
  const copy = scratch + SKETCH_BYTES;
  const work = workOf(family, scratch);
  if (family.isGaussian) {
    sketchGaussian(changetype<GaussianHasher>(family.hasher), copy, sketch, work);
    return sketch;
  }
  const hasher = changetype<CountHasher>(family.hasher);
  const cache = countCache(hasher, cluster);
  // `memory.copy` is a call out of Wasm, and a slow one on shared memory.
  for (let i: usize = 0; i < <usize>COUNT_CACHE_BYTES; i += 16)
    v128.store(copy + i, v128.load(cache + i));
  shiftCountCache(hasher, row, cluster, -1, copy, work);
  const size = get<f64>(hasher.mixture.sizes, cluster) - 1;
  const total = get<f64>(hasher.mixture.totals, cluster) - rowSketch(hasher.sketches, row).length;
  sketchCounts(hasher, copy, size, total, sketch, work);
  return sketch;
}

/** Adds a row to a cluster, or with a `sign` of -1 takes it out. `refreshSketch` must follow. */
export function shiftRow(
  family: MixtureFamily,
  row: i32,
  cluster: i32,
  sign: i32,
  scratch: usize,
): void {
  const work = workOf(family, scratch);
  if (family.isGaussian) {
    shiftGaussian(gaussiansOf(family), row, sign, recordOf(gaussiansOf(family), cluster), work);
    return;
  }
  const hasher = changetype<CountHasher>(family.hasher);
  if (family.hasher) shiftCountCache(hasher, row, cluster, sign, countCache(hasher, cluster), work);
  shiftCounts(countsOf(family), row, cluster, sign);
}

export function refreshSketch(family: MixtureFamily, cluster: i32, scratch: usize): void {
  if (!family.hasher) return;
  const sketch = changetype<Sketch>(scratch);
  const work = workOf(family, scratch);
  if (family.isGaussian) {
    const record = recordOf(gaussiansOf(family), cluster);
    sketchGaussian(changetype<GaussianHasher>(family.hasher), record, sketch, work);
  } else {
    const hasher = changetype<CountHasher>(family.hasher);
    const size = get<f64>(hasher.mixture.sizes, cluster);
    const total = get<f64>(hasher.mixture.totals, cluster);
    sketchCounts(hasher, countCache(hasher, cluster), size, total, sketch, work);
  }
  publishSketch(changetype<Sketches>(family.sketches), cluster, sketch);
}
