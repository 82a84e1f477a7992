// Buckets from SimHash (Zhang, Fan and Du 2015, Algorithm 2): a column's hash holds its signs in all
// the planes, so none is stored.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { joinHalves, keyedMix, mix64 } from '../../core/runtime/mix';
import { Thread } from '../../core/runtime/thread';
import { SparseMatrix, assertSparseRows, rowStart, valueAt } from '../../core/data/sparse/matrix';
import { BUCKET_TILE, RowBuckets, appendBit, assertBuckets, bucketAt, storeTile } from './buckets';
import { signBits } from '../../core/distance/signs';

export const MOST_CODE_BITS: i32 = 512;
export const SIGN_TABLE_BYTES: i32 = 8192;

/** A row's entries are hashed this many at a time. */
const RUN: i32 = 128;

// Scratch: | float32 sum per bit | u64 hash per entry | float32 per entry | u32 codes, 16 x tile |
const HASHES: usize = 4 * MOST_CODE_BITS;
const VALUES: usize = HASHES + 8 * RUN;
const CODES: usize = VALUES + 4 * RUN;


@unmanaged
export class SimHashTask {
  rows: SparseMatrix;
  /** The row that is item 0. */
  first: i32;
  /** The code's length in 64-bit words. */
  words: i32;
  /** Unless set, columns are mixed once and without the key. */
  keyed: bool;
  keyHigh: u32;
  keyLow: u32;
  /** From `fillSignTable`. */
  signs: usize;
  /** Int32, masks x bits: the bits of the code that each mask picks. */
  picks: usize;
  buckets: RowBuckets;
}

/** For each byte, eight lanes that negate a float32 where the byte has a 0. */
export function fillSignTable(table: usize): void {
  if (!ASC_NO_ASSERT) assertArrays<i32>(table);
  for (let i = 0; i < SIGN_TABLE_BYTES / 4; i++) set<i32>(table, i, ~((i >> 3) >> (i & 7)) << 31);
}

export function hashBySimHashScratch(_task: SimHashTask): usize {
  return CODES + (MOST_CODE_BITS / 8) * BUCKET_TILE;
}

/** A power of two that brings a row into float32's range. No sign depends on it. */
function scaleOfRow(rows: SparseMatrix, first: i32, last: i32): f64 {
  let largest: u64 = 0;
  for (let p = first; p < last; p++) {
    largest = max(largest, reinterpret<u64>(abs(valueAt(rows.data, rows.wide, p))));
  }
  return reinterpret<f64>((2046 - min<u64>(largest >> 52, 2045)) << 52);
}

/** Word w of column i, counted from 1, mixes i + floor(w / 2) cols, negated if w is odd. */
function hashColumns(task: SimHashTask, columns: usize, count: i32, word: i32, out: usize): void {
  const offset = 1 + <u64>(word >> 1) * <u64>task.rows.cols;
  const negate = <u64>-(<i64>(word & 1));
  const key = joinHalves(task.keyHigh, task.keyLow);
  const keyed = task.keyed;
  for (let i = 0; i < count; i++) {
    const id = ((<u64>get<u32>(columns, i) + offset) ^ negate) - negate;
    set<u64>(out, i, keyed ? keyedMix(id, key) : mix64(id));
  }
}


@inline
function addSigned(sums: v128, value: v128, signs: v128): v128 {
  return f32x4.add(sums, v128.xor(signs, value));
}

/** Adds each value to 32 sums, with the signs in the first four bytes of its hash. */
function addRun(sums: usize, hashes: usize, values: usize, count: i32, signs: usize): void {
  let s0 = v128.load(sums);
  let s1 = v128.load(sums, 16);
  let s2 = v128.load(sums, 32);
  let s3 = v128.load(sums, 48);
  let s4 = v128.load(sums, 64);
  let s5 = v128.load(sums, 80);
  let s6 = v128.load(sums, 96);
  let s7 = v128.load(sums, 112);
  for (const end = at<f32>(values, count); values < end; values += 4, hashes += 8) {
    const value = v128.load_splat<f32>(values);
    const a = signs + ((<usize>load<u8>(hashes)) << 5);
    const b = signs + ((<usize>load<u8>(hashes, 1)) << 5);
    const c = signs + ((<usize>load<u8>(hashes, 2)) << 5);
    const d = signs + ((<usize>load<u8>(hashes, 3)) << 5);
    s0 = addSigned(s0, value, v128.load(a));
    s1 = addSigned(s1, value, v128.load(a, 16));
    s2 = addSigned(s2, value, v128.load(b));
    s3 = addSigned(s3, value, v128.load(b, 16));
    s4 = addSigned(s4, value, v128.load(c));
    s5 = addSigned(s5, value, v128.load(c, 16));
    s6 = addSigned(s6, value, v128.load(d));
    s7 = addSigned(s7, value, v128.load(d, 16));
  }
  storeTile(sums, s0, s1, s2, s3);
  storeTile(sums + 64, s4, s5, s6, s7);
}

function encodeRow(task: SimHashTask, row: i32, lane: i32, scratch: usize): void {
  const rows = task.rows;
  const words = task.words;
  const last = rowStart(rows, row + 1);
  const scale = scaleOfRow(rows, rowStart(rows, row), last);
  const zero = f32x4.splat(0);
  for (let i = 0; i < 64 * words; i += 16) storeTile(at<f32>(scratch, i), zero, zero, zero, zero);
  for (let first = rowStart(rows, row); first < last; first += RUN) {
    const count = min(RUN, last - first);
    for (let i = 0; i < count; i++) {
      set<f32>(scratch + VALUES, i, <f32>(scale * valueAt(rows.data, rows.wide, first + i)));
    }
    for (let word = 0; word < words; word++) {
      const sums = at<f32>(scratch, 64 * word);
      hashColumns(task, at<i32>(rows.indices, first), count, word, scratch + HASHES);
      addRun(sums, scratch + HASHES, scratch + VALUES, count, task.signs);
      addRun(sums + 128, scratch + HASHES + 4, scratch + VALUES, count, task.signs);
    }
  }
  for (let half = 0; half < 2 * words; half++) {
    set<u32>(scratch + CODES, half * BUCKET_TILE + lane, signBits(at<f32>(scratch, 32 * half)));
  }
}


@inline
function appendPicked(numbers: v128, codes: v128, bit: v128): v128 {
  return appendBit(numbers, i32x4.eq(v128.and(codes, bit), bit));
}

function applyMasks(task: SimHashTask, codes: usize, row: i32): void {
  const buckets = task.buckets;
  let picks = task.picks;
  for (let mask = 0; mask < buckets.masks; mask++) {
    let a = i32x4.splat(mask);
    let b = a;
    let c = a;
    let d = a;
    for (let left = buckets.bits; left > 0; left--, picks += 4) {
      const pick = load<i32>(picks);
      const half = at<u32>(codes, (pick >> 5) * BUCKET_TILE);
      const bit = i32x4.splat(1 << (pick & 31));
      a = appendPicked(a, v128.load(half), bit);
      b = appendPicked(b, v128.load(half, 16), bit);
      c = appendPicked(c, v128.load(half, 32), bit);
      d = appendPicked(d, v128.load(half, 48), bit);
    }
    storeTile(bucketAt(buckets, mask, row), a, b, c, d);
  }
}

/** `begin` is a multiple of the tile. */
export function hashBySimHash(task: SimHashTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseRows(task.rows, task.first + begin, task.first + end);
    assertBuckets(task.buckets, begin, end);
    assert(begin % BUCKET_TILE == 0 && 0 < task.words && 64 * task.words <= MOST_CODE_BITS);
    assertArrays<i32>(task.signs, task.picks);
    assertScratch(thread);
  }
  for (let row = begin; row < end; row += BUCKET_TILE) {
    const lanes = min(BUCKET_TILE, end - row);
    for (let lane = 0; lane < lanes; lane++) {
      encodeRow(task, task.first + row + lane, lane, thread.scratch);
    }
    applyMasks(task, thread.scratch + CODES, row);
  }
}
