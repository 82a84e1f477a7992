// What the hashed proposal knows of rows and clusters, and the estimate that it makes from that:
//
//   s(y) = |theta_y| |phi(x)| cos(pi z) + slope_y length(x) + offset_y
//
// with z the share of the bits in which their codes differ (Ahmed et al. 2012, eq. 14 and 15).

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { CODE_BYTES, gatherByDistance, hammingDistance } from '../../core/distance/hamming';
import { signBits } from '../../core/distance/signs';
import { SCORE_GROUP } from './softmax';

export const MOST_CODE_BITS: i32 = 128;
export const SKETCH_BYTES: i32 = 48;


@unmanaged
export class Sketch {
  code: v128;
  norm: f32;
  /** Of a cluster. */
  slope: f32;
  offset: f32;
  /** Of a row: the sum of its counts, or 0 for Gaussians. */
  length: f64;
}


@unmanaged
export class Sketches {
  k: i32;
  codeBytes: i32;
  /** Whether the whole natural parameter is hashed, as in the paper, or only its unknown part. */
  isWhole: bool;
  /** Float32 cos(pi z) for each number of differing bits. For a bound, z has a margin taken off. */
  cosines: usize;
  /** A `Sketch` per row. */
  rows: usize;
  /** The clusters' codes and float32 fields, padded to whole groups that score -Infinity. */
  codes: usize;
  norms: usize;
  slopes: usize;
  offsets: usize;
  normSum: f64;
}

export function assertSketches(sketches: Sketches): void {
  assert(0 < sketches.codeBytes && sketches.codeBytes <= MOST_CODE_BITS / 8);
  assertArrays<f64>(sketches.rows);
}


@inline
export function rowSketch(sketches: Sketches, row: i32): Sketch {
  return changetype<Sketch>(sketches.rows + <usize>row * SKETCH_BYTES);
}

/** Sets the code from 128 float32 projections. The bits that are not in use are 0. */
export function setCode(sketches: Sketches, sketch: Sketch, projections: usize): void {
  for (let i = 0; i < MOST_CODE_BITS / 32; i++) {
    set<u32>(changetype<usize>(sketch), i, signBits(at<f32>(projections, 32 * i)));
  }
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  sketch.code = v128.and(sketch.code, i8x16.lt_s(places, i8x16.splat(<i8>sketches.codeBytes)));
}

export function publishSketch(sketches: Sketches, cluster: i32, sketch: Sketch): void {
  v128.store(sketches.codes + <usize>cluster * CODE_BYTES, sketch.code);
  sketches.normSum += <f64>sketch.norm - <f64>get<f32>(sketches.norms, cluster);
  set<f32>(sketches.norms, cluster, sketch.norm);
  set<f32>(sketches.slopes, cluster, sketch.slope);
  set<f32>(sketches.offsets, cluster, sketch.offset);
}

/** Writes the float32 estimate for every cluster, padded to whole groups. */
export function scoreSketches(sketches: Sketches, index: i32, scores: usize): void {
  if (!ASC_NO_ASSERT) {
    assertSketches(sketches);
    assert(index >= 0);
    assertArrays<f32>(sketches.cosines, sketches.codes, scores);
    assertArrays<f32>(sketches.norms, sketches.slopes, sketches.offsets);
  }
  const row = rowSketch(sketches, index);
  const low = i64x2.extract_lane(row.code, 0);
  const high = i64x2.extract_lane(row.code, 1);
  const codes = sketches.codes;
  const cosines = sketches.cosines;
  const norms = sketches.norms;
  const slopes = sketches.slopes;
  const offsets = sketches.offsets;
  const norm = f32x4.splat(row.norm);
  const length = f32x4.splat(<f32>row.length);
  const bytes = (<usize>roundUp(sketches.k, SCORE_GROUP)) << 2;
  for (let i: usize = 0; i < bytes; i += 16) {
    const cosine = gatherByDistance(cosines, low, high, codes + 4 * i);
    const hashed = f32x4.mul(f32x4.mul(norm, v128.load(norms + i)), cosine);
    const known = f32x4.add(f32x4.mul(length, v128.load(slopes + i)), v128.load(offsets + i));
    v128.store(scores + i, f32x4.add(hashed, known));
  }
}

/** The same bits, for one cluster that is not published. */
export function scoreSketch(sketches: Sketches, row: Sketch, cluster: Sketch): f32 {
  const low = i64x2.extract_lane(row.code, 0);
  const high = i64x2.extract_lane(row.code, 1);
  const cosine = get<f32>(
    sketches.cosines,
    <i32>hammingDistance(low, high, changetype<usize>(cluster)),
  );
  return row.norm * cluster.norm * cosine + (<f32>row.length * cluster.slope + cluster.offset);
}
