// Sketches of counts. A cluster's natural parameter is theta_j = beta(n_j) + c, with beta(0) = 0:
//
//   multinomial   beta(n) = ln(1 + n / alpha)                  c = ln(alpha / (A + N))
//   Poisson       beta(n) = digamma(alpha + n) - digamma(alpha)  c = digamma(alpha) - ln v
//
// so a move changes the projections of beta only through the row's own words. They are cached with
// beta rounded to whole levels: integer sums never drift, and are a function of the labels alone.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { joinHalves } from '../../core/runtime/mix';
import { Thread } from '../../core/runtime/thread';
import { expF64 } from '../../core/linalg/exp';
import { rowStart, valueAt } from '../../core/data/sparse/matrix';
import { CountMixture, assertCounts } from './counts';
import { digamma, ln } from './gamma';
import { bitsAt, streamOf } from './random';
import { MOST_TERMS, MOST_TERM_SUM, TERM_BYTES, addSignedTerms, putTerm } from './signed-sum';
import { MOST_CODE_BITS, Sketch, Sketches, assertSketches, rowSketch, setCode } from './sketch';
import { countOf, wordAt } from './word-table';

/** The level of the largest count that there can be. */
const TOP_LEVEL: f64 = 4095;
export const TABLED_COUNTS: i32 = 4096;

const PROJECTION_BYTES: i32 = 4 * MOST_CODE_BITS;

/** A cache is 128 int32 projections, then these float64 sums over the words. */
export const COUNT_CACHE_BYTES: i32 = PROJECTION_BYTES + 64;
const LEVELS = PROJECTION_BYTES;
const SQUARES = PROJECTION_BYTES + 8;
/** Of exp digamma(alpha + n) less its value at 0, for the Poisson normaliser g. */
const RATES = PROJECTION_BYTES + 16;

export const COUNT_WORK_BYTES: i32 = <i32>(MOST_TERMS * TERM_BYTES) + PROJECTION_BYTES;


@unmanaged
export class CountHasher {
  mixture: CountMixture;
  sketches: Sketches;
  keyHigh: u32;
  keyLow: u32;
  /** The number of words, used or not. */
  vocabulary: f64;
  /** The beta of one level. */
  unit: f64;
  /** For small counts: int32 levels, and float64 exp digamma. */
  levels: usize;
  rates: usize;
  /** The int32 projections of a 1 for every word in use. */
  ones: usize;
  /** A cache per cluster. */
  caches: usize;
}


@inline
function thetaOf(mixture: CountMixture, count: f64): f64 {
  const base = mixture.countPrior + count;
  return mixture.isPoisson ? digamma(base) : ln(base);
}

function computeLevel(hasher: CountHasher, count: i32): i32 {
  return <i32>nearest((thetaOf(hasher.mixture, count) - thetaOf(hasher.mixture, 0)) / hasher.unit);
}

function computeRate(hasher: CountHasher, count: i32): f64 {
  return f64x2.extract_lane(expF64(f64x2.splat(thetaOf(hasher.mixture, count))), 0);
}


@inline
function levelOf(hasher: CountHasher, count: i32): i32 {
  return count < TABLED_COUNTS ? get<i32>(hasher.levels, count) : computeLevel(hasher, count);
}


@inline
function rateOf(hasher: CountHasher, count: i32): f64 {
  return count < TABLED_COUNTS ? get<f64>(hasher.rates, count) : computeRate(hasher, count);
}

/** `largest`, at least 1, is the largest total of a word. */
export function tabulateLevels(hasher: CountHasher, largest: i32): void {
  if (!ASC_NO_ASSERT) {
    assert(largest >= 1);
    assertArrays<i32>(hasher.levels);
    assertArrays<f64>(hasher.rates);
  }
  hasher.unit = (thetaOf(hasher.mixture, largest) - thetaOf(hasher.mixture, 0)) / TOP_LEVEL;
  for (let count = 0; count <= min(largest, TABLED_COUNTS - 1); count++) {
    set<i32>(hasher.levels, count, computeLevel(hasher, count));
    set<f64>(hasher.rates, count, computeRate(hasher, count));
  }
}


@inline
function signsOf(hasher: CountHasher, column: i32): v128 {
  const stream = streamOf(joinHalves(hasher.keyHigh, hasher.keyLow), 0, column);
  return i64x2(bitsAt(stream, 0), bitsAt(stream, 1));
}

/** Draws these words' signs, and adds them to `ones`. */
export function signWords(hasher: CountHasher, begin: i32, end: i32, terms: usize): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, hasher.mixture.rows.cols);
    assertArrays<i32>(hasher.mixture.words, hasher.ones, terms);
  }
  for (let first = begin; first < end; first += <i32>MOST_TERMS) {
    const count = min(<i32>MOST_TERMS, end - first);
    let term = terms;
    for (let column = first; column < first + count; column++) {
      const signs = signsOf(hasher, column);
      wordAt(hasher.mixture.words, column).signs = signs;
      term = putTerm(term, signs, 1);
    }
    addSignedTerms(hasher.ones, terms, term, count, 1);
  }
}

export function sketchCountRowsScratch(_hasher: CountHasher): usize {
  return COUNT_WORK_BYTES;
}

export function sketchCountRows(hasher: CountHasher, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertCounts(hasher.mixture, begin, end);
    assertSketches(hasher.sketches);
    assertScratch(thread);
  }
  const rows = hasher.mixture.rows;
  const terms = thread.scratch;
  const projections = terms + MOST_TERMS * TERM_BYTES;
  for (let row = begin; row < end; row++) {
    const first = rowStart(rows, row);
    const last = rowStart(rows, row + 1);
    let largest: f64 = 1;
    let length: f64 = 0;
    let squares: f64 = 0;
    for (let p = first; p < last; p++) {
      const x = valueAt(rows.data, rows.wide, p);
      largest = max(largest, x);
      length += x;
      squares += x * x;
    }
    const scale = min<f64>(1, <f64>(MOST_TERM_SUM / <i32>MOST_TERMS) / largest);
    memory.fill(projections, 0, PROJECTION_BYTES);
    for (let p = first; p < last;) {
      let term = terms;
      let sum = 0;
      for (const stop = min(p + <i32>MOST_TERMS, last); p < stop; p++) {
        const weight = <i32>nearest(scale * valueAt(rows.data, rows.wide, p));
        term = putTerm(term, wordAt(hasher.mixture.words, get<i32>(rows.indices, p)).signs, weight);
        sum += weight;
      }
      addSignedTerms(projections, terms, term, sum, 1);
    }
    const sketch = rowSketch(hasher.sketches, row);
    widenProjections(projections, projections);
    setCode(hasher.sketches, sketch, projections);
    sketch.norm = <f32>sqrt(squares);
    sketch.length = length;
  }
}


@inline
function widenProjections(source: usize, target: usize): void {
  for (let i: usize = 0; i < <usize>PROJECTION_BYTES; i += 16) {
    v128.store(target + i, f32x4.convert_i32x4_s(v128.load(source + i)));
  }
}


@inline
export function countCache(hasher: CountHasher, cluster: i32): usize {
  return hasher.caches + <usize>cluster * COUNT_CACHE_BYTES;
}

/** Changes a cluster's cache, or a copy, as `shiftCounts` is about to change its counts. */
export function shiftCountCache(
  hasher: CountHasher,
  row: i32,
  cluster: i32,
  sign: i32,
  cache: usize,
  terms: usize,
): void {
  const rows = hasher.mixture.rows;
  const words = hasher.mixture.words;
  const data = rows.data;
  const indices = rows.indices;
  const wide = rows.wide;
  const isPoisson = hasher.mixture.isPoisson;
  // Reading the counts first, in a loop that waits for none of them, overlaps their cache misses.
  const counts = terms + MOST_TERMS * TERM_BYTES;
  let levels: i64 = 0;
  let squares: i64 = 0;
  let rates: f64 = 0;
  for (let first = rowStart(rows, row), end = rowStart(rows, row + 1); first < end;) {
    const batch = min(<i32>MOST_TERMS, end - first);
    for (let i = 0; i < batch; i++) {
      set<i32>(counts, i, countOf(wordAt(words, get<i32>(indices, first + i)), cluster));
    }
    let term = terms;
    let sum = 0;
    for (let i = 0; i < batch; i++, first++) {
      const count = get<i32>(counts, i);
      const changed = count + sign * <i32>valueAt(data, wide, first);
      const before = levelOf(hasher, count);
      const after = levelOf(hasher, changed);
      const weight = sign * (after - before);
      if (sum + weight > MOST_TERM_SUM) {
        addSignedTerms(cache, terms, term, sum, sign);
        term = terms;
        sum = 0;
      }
      term = putTerm(term, wordAt(words, get<i32>(indices, first)).signs, weight);
      sum += weight;
      levels += after - before;
      squares += after * after - before * before;
      if (isPoisson) rates += rateOf(hasher, changed) - rateOf(hasher, count);
    }
    addSignedTerms(cache, terms, term, sum, sign);
  }
  store<f64>(cache + LEVELS, load<f64>(cache + LEVELS) + <f64>levels);
  store<f64>(cache + SQUARES, load<f64>(cache + SQUARES) + <f64>squares);
  const isEmptied = get<f64>(hasher.mixture.sizes, cluster) + sign == 0;
  store<f64>(cache + RATES, isEmptied ? 0 : load<f64>(cache + RATES) + rates);
}

/**
 * The projections of theta. All unused words have the value c, so a rotation makes them one word
 * of value c times the root of their number: the word after the last.
 */
function projectWhole(hasher: CountHasher, cache: usize, c: f64, projections: usize): void {
  const used = hasher.mixture.rows.cols;
  const rest = f32x4.splat(<f32>sqrt(hasher.vocabulary - used));
  const signs = signsOf(hasher, used);
  const unit = f32x4.splat(<f32>hasher.unit);
  for (let i = 0; i < MOST_CODE_BITS; i += 4) {
    const isSet = i16x8.shr_s(i16x8.shl(signs, i >> 3), 15);
    const mask = i & 4 ? i32x4.extend_high_i16x8_s(isSet) : i32x4.extend_low_i16x8_s(isSet);
    const known = f32x4.convert_i32x4_s(v128.load(at<i32>(hasher.ones, i)));
    const ones = f32x4.add(known, v128.bitselect(rest, f32x4.neg(rest), mask));
    const beta = f32x4.mul(unit, f32x4.convert_i32x4_s(v128.load(at<i32>(cache, i))));
    v128.store(at<f32>(projections, i), f32x4.add(beta, f32x4.mul(f32x4.splat(<f32>c), ones)));
  }
}

/** Sketches a cluster of `size` rows and `total` counts from its cache. */
export function sketchCounts(
  hasher: CountHasher,
  cache: usize,
  size: f64,
  total: f64,
  sketch: Sketch,
  projections: usize,
): void {
  const mixture = hasher.mixture;
  const unit = hasher.unit;
  const divisor = mixture.isPoisson ? mixture.ratePrior + size : mixture.totalPrior + total;
  const c = thetaOf(mixture, 0) - ln(divisor);
  const rates = load<f64>(cache + RATES) + hasher.vocabulary * rateOf(hasher, 0);
  let square = unit * unit * load<f64>(cache + SQUARES);
  if (hasher.sketches.isWhole) {
    projectWhole(hasher, cache, c, projections);
    square += c * (2 * unit * load<f64>(cache + LEVELS) + hasher.vocabulary * c);
  } else widenProjections(cache, projections);
  setCode(hasher.sketches, sketch, projections);
  sketch.norm = <f32>sqrt(max<f64>(square, 0));
  sketch.slope = hasher.sketches.isWhole ? 0 : <f32>c;
  sketch.offset = <f32>(ln(size + mixture.weightPrior) - (mixture.isPoisson ? rates / divisor : 0));
}
