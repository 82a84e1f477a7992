// Locality-sensitive hashing of the seeds, at every scale. A bucket keeps its first two seeds for
// good, so the distance that a query finds never grows.

import { at, fillInt32, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertIndex } from '../../core/runtime/asserts';
import { exactSquare } from '../../core/distance/exact';
import { Matrix, rowAt } from '../../core/data/matrix';

/** Each scale has this many tables, and each table's key is four projections. */
export const HASH_TABLES: i32 = 15;
const PROJECTION_BYTES: usize = 32 * HASH_TABLES;
/** 2^64 over the golden ratio, which mixes bits well. */
const GOLDEN: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;


@unmanaged
export class SeedIndex {
  rows: Matrix;
  /** The first seed's row, which every query meets, and its float64 values. */
  first: i32;
  origin: usize;
  /** Float64, an entry per projection: for each column its factors; then offsets; then work space. */
  directions: usize;
  offsets: usize;
  projections: usize;
  scales: i32;
  /** 2^`bucketBits` buckets, zero at first. Each is three int32: a tag, and two rows plus one. */
  buckets: usize;
  bucketBits: i32;
  /** Int32 per row, zero at first: the last of the `visits` that measured it. */
  seen: usize;
  visits: i32;
}

function project(index: SeedIndex, row: i32): void {
  const rows = index.rows;
  const values = rowAt(rows, row);
  const projections = index.projections;
  let factors = index.directions;
  fillInt32(projections, 8 * HASH_TABLES, 0);
  for (let j = 0; j < rows.cols; j++, factors += PROJECTION_BYTES) {
    const value = rows.wide ? get<f64>(values, j) : <f64>get<f32>(values, j);
    const offset = f64x2.splat(value - get<f64>(index.origin, j));
    for (let p: usize = 0; p < PROJECTION_BYTES; p += 16) {
      const term = f64x2.mul(offset, v128.load(factors + p));
      v128.store(projections + p, f64x2.add(v128.load(projections + p), term));
    }
  }
}

/** The bucket of the projected row, or the free one that it would take, and its tag. */
function findBucket(index: SeedIndex, table: i32, scale: i32, claims: bool): usize {
  const zoom = <f64>((<i64>1) << scale);
  let hash = <u64>(scale * HASH_TABLES + table);
  for (let p = 4 * table; p < 4 * table + 4; p++) {
    const slab = floor(get<f64>(index.projections, p) * zoom + get<f64>(index.offsets, p));
    hash = (hash ^ (hash >> 32) ^ rotl<u64>(reinterpret<u64>(slab), 32)) * GOLDEN;
  }
  const shift = 32 - index.bucketBits;
  const tag = (<u32>(hash >> 8)) | 1;
  for (let slot = (<u32>(hash >> 32)) >> shift; ; slot = ((slot + 1) << shift) >> shift) {
    const bucket = index.buckets + 12 * <usize>slot;
    const found = load<u32>(bucket);
    if (found && found != tag) continue;
    if (claims) store<u32>(bucket, tag);
    return bucket;
  }
}

/**
 * The least square from a row to the seeds in its buckets, or the first that is within `limit`.
 * With a negative `limit`, it adds the row to those buckets instead.
 */
export function visitBuckets(index: SeedIndex, row: i32, limit: f64): f64 {
  if (!ASC_NO_ASSERT) {
    assertIndex(row, index.rows.rows);
    assertIndex(index.first, index.rows.rows);
    assert(0 < index.bucketBits && index.bucketBits < 32 && index.scales < 64);
    assertArrays<f64>(index.origin, index.directions, index.offsets, index.projections);
    assertArrays<i32>(index.buckets, index.seen);
  }
  const rows = index.rows;
  const visit = ++index.visits;
  let least = exactSquare(rows, row, rows, index.first);
  project(index, row);
  for (let scale = index.scales - 1; scale >= 0; scale--) {
    for (let table = 0; table < HASH_TABLES && least > limit; table++) {
      const bucket = findBucket(index, table, scale, limit < 0);
      for (let entry = bucket + 4; entry < bucket + 12; entry += 4) {
        const seed = load<i32>(entry) - 1;
        if (seed < 0) {
          if (limit < 0) store<i32>(entry, row + 1);
          break;
        }
        if (limit < 0 || load<i32>(at<i32>(index.seen, seed)) == visit) continue;
        set<i32>(index.seen, seed, visit);
        least = min(least, exactSquare(rows, row, rows, seed));
      }
    }
  }
  return least;
}
