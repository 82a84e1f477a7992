// Mixtures of multinomials and of Poisson distributions, with their parameters integrated out.
// With R(b, x) = ln Gamma(b + x) - ln Gamma(b), a cluster of m rows and N counts, n_j of word j, gives
// a row x of length |x| the log probability sum_j R(alpha + n_j, x_j), plus
//
//   multinomial   -R(A + N, |x|)                             A = alpha times the number of words
//   Poisson       -(A + N) ln(1 + 1 / v) - |x| ln(v + 1)     v = the prior's rate + m
//
// A row's "value" for a cluster is that plus ln(m + a): the log of the sampler's target.

import { at, get, increase, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertIndex, assertRange } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { logPair } from '../../core/runtime/log';
import { SparseMatrix, assertSparseRows, rowStart, valueAt } from '../../core/data/sparse/matrix';
import { ln, logOnePlusPair, logRising, logRisingPair } from './gamma';
import { DIRECT, Word, changeCount, countOf, wordAt } from './word-table';

/** Up to this x, R(b, x) is the log of a product of x factors, and many products share one log. */
const SMALL_COUNT = 8;

/** Factors lie between 1e-6 and 3e15, so this many, and one more, stay inside float64. */
const MOST_FACTORS = 18;

/** So many values of alpha + n, each below 2.2e9, have a product inside float64. */
const BATCH_WORDS = 32;

/** Room for factors that wait their turn, at 16 bytes each. */
export const FACTOR_LIST_BYTES: i32 = 16 * BATCH_WORDS;


@unmanaged
export class CountMixture {
  rows: SparseMatrix;
  k: i32;
  isPoisson: bool;
  /** alpha, A, the rate and a. */
  countPrior: f64;
  totalPrior: f64;
  ratePrior: f64;
  weightPrior: f64;
  /** A `Word` per column. */
  words: usize;
  /** m and N, float64 per cluster, padded to a multiple of 8. */
  sizes: usize;
  totals: usize;
}

export function assertCounts(mixture: CountMixture, begin: i32, end: i32): void {
  assertSparseRows(mixture.rows, begin, end);
  assert(mixture.k > 0 && mixture.countPrior > 0);
  assertArrays<v128>(mixture.words);
  assertArrays<f64>(mixture.sizes, mixture.totals);
}


@inline
function clusterTerms(mixture: CountMixture, sizes: v128, totals: v128, length: f64): v128 {
  const mass = f64x2.add(totals, f64x2.splat(mixture.totalPrior));
  if (!mixture.isPoisson) return f64x2.neg(logRisingPair(mass, f64x2.splat(length)));
  const one = f64x2.splat(1);
  const rate = f64x2.add(sizes, f64x2.splat(mixture.ratePrior));
  const absent = f64x2.mul(mass, logOnePlusPair(f64x2.div(one, rate)));
  return f64x2.neg(
    f64x2.add(absent, f64x2.mul(f64x2.splat(length), logPair(f64x2.add(rate, one)))),
  );
}

/** ln `first`, plus the rest of R(b, x) after its first factor for the listed pairs of b and x. */
@inline
function logOfFactors(first: f64, list: usize, end: usize): f64 {
  let sum: f64 = 0;
  let product: f64 = 1;
  for (let pair = list; pair < end; pair += 16) {
    const base = load<f64>(pair);
    const x = load<f64>(pair, 8);
    if (x > SMALL_COUNT) {
      sum += logRising(base + 1, x - 1);
      continue;
    }
    // The length of a loop here cannot be predicted, so the next two factors are 1 if they are absent.
    const next = f64x2.add(v128.load_splat<f64>(pair), f64x2(2, 3));
    const isThere = f64x2.lt(f64x2(2, 3), v128.load_splat<f64>(pair, 8));
    const factors = v128.bitselect(next, f64x2.splat(1), isThere);
    product =
      product * (base + 1) * f64x2.extract_lane(factors, 0) * f64x2.extract_lane(factors, 1);
    for (let t: f64 = 4; t < x; t += 1) product *= base + t;
    if (product < 1e200) continue;
    sum += ln(product);
    product = 1;
  }
  return sum + sumF64(logPair(f64x2(first, product)));
}

/** With `isMember`, the row is in the cluster, and is left out of it. `work` holds a list of factors. */
export function countValue(
  mixture: CountMixture,
  row: i32,
  cluster: i32,
  isMember: bool,
  work: usize,
): f64 {
  if (!ASC_NO_ASSERT) {
    assertCounts(mixture, row, row + 1);
    assertIndex(cluster, mixture.k);
    assertArrays<f64>(work);
  }
  const rows = mixture.rows;
  const words = mixture.words;
  const alpha = mixture.countPrior;
  const data = rows.data;
  const indices = rows.indices;
  const wide = rows.wide;
  const own = <f64>isMember;
  const size = get<f64>(mixture.sizes, cluster) - own;
  let sum: f64 = 0;
  let length: f64 = 0;
  for (let p = rowStart(rows, row), end = rowStart(rows, row + 1); p < end;) {
    // Repeated words are listed without a branch, so that the cache misses of a batch overlap.
    let listed = work;
    let product: f64 = 1;
    for (const stop = min(p + BATCH_WORDS, end); p < stop; p++) {
      const x = valueAt(data, wide, p);
      const base = <f64>countOf(wordAt(words, get<i32>(indices, p)), cluster) - own * x + alpha;
      product *= base;
      length += x;
      store<f64>(listed, base);
      store<f64>(listed, x, 8);
      listed += (<usize>(x > 1)) << 4;
    }
    sum += logOfFactors(product, work, listed);
  }
  const total = f64x2.splat(get<f64>(mixture.totals, cluster) - own * length);
  const terms = clusterTerms(mixture, f64x2.splat(size), total, length);
  return sum + ln(size + mixture.weightPrior) + f64x2.extract_lane(terms, 0);
}


@inline
function countPair(counts: usize, c: i32, shift: v128): v128 {
  return f64x2.add(f64x2.convert_low_i32x4_s(v128.load_zero<i64>(at<i32>(counts, c))), shift);
}

/** Moves a product's power of two into the value, which is far cheaper than taking a log. */
@inline
function carryExponent(product: v128, products: usize, values: usize, c: i32): void {
  // Whole numbers added to the bits of 1.5 * 2^52 are added to its value.
  const biased = i64x2.add(i64x2.shr_u(product, 52), f64x2.splat(6755399441055744));
  const power = f64x2.sub(biased, f64x2.splat(6755399441055744 + 1023));
  v128.store(
    at<f64>(products, c),
    v128.bitselect(f64x2.splat(1), product, i64x2.splat((<i64>-1) << 52)),
  );
  const place = at<f64>(values, c);
  v128.store(place, f64x2.add(v128.load(place), f64x2.mul(power, f64x2.splat(Math.LN2))));
}

/** Multiplies in the listed factors, each the address of a word's counts and what to add to them. */
function applyFactors(list: usize, end: usize, products: usize, values: usize, k: i32): void {
  for (let first = 0; first < k; first += 8) {
    const place = at<f64>(products, first);
    let a = v128.load(place);
    let b = v128.load(place, 16);
    let c = v128.load(place, 32);
    let d = v128.load(place, 48);
    for (let factor = list; factor < end; factor += 16) {
      const counts = at<i32>(load<usize>(factor), first);
      const shift = v128.load64_splat(factor, 8);
      a = f64x2.mul(a, countPair(counts, 0, shift));
      b = f64x2.mul(b, countPair(counts, 2, shift));
      c = f64x2.mul(c, countPair(counts, 4, shift));
      d = f64x2.mul(d, countPair(counts, 6, shift));
    }
    carryExponent(a, products, values, first);
    carryExponent(b, products, values, first + 2);
    carryExponent(c, products, values, first + 4);
    carryExponent(d, products, values, first + 6);
  }
}

/** Only the clusters that have the word are touched: by how much more they give than the others. */
function multiplyBySlots(products: usize, word: Word, base: f64): void {
  for (let slot = 0; slot <= word.mask; slot++) {
    const count = load<i32>(at<i64>(word.counts, slot), 4);
    if (!count) continue;
    const place = at<f64>(products, load<i32>(at<i64>(word.counts, slot)));
    store<f64>(place, load<f64>(place) * (1 + <f64>count / base));
  }
}

/** Adds R(alpha + n, x) to the values, less the part common to all, which is returned. */
function addRisings(values: usize, word: Word, k: i32, alpha: f64, x: f64): f64 {
  if (word.mask == DIRECT) {
    for (let c = 0; c < k; c += 2) {
      const terms = logRisingPair(countPair(word.counts, c, f64x2.splat(alpha)), f64x2.splat(x));
      v128.store(at<f64>(values, c), f64x2.add(v128.load(at<f64>(values, c)), terms));
    }
    return 0;
  }
  const common = logRising(alpha, x);
  for (let slot = 0; slot <= word.mask; slot++) {
    const place = at<i64>(word.counts, slot);
    const count = load<i32>(place, 4);
    if (count) increase<f64>(values, load<i32>(place), logRising(alpha + count, x) - common);
  }
  return common;
}

/**
 * A row's value for every cluster, with no row left out. `values` is padded to a multiple of 8, and
 * `work` holds as much after a list of factors.
 */
export function countValues(mixture: CountMixture, row: i32, values: usize, work: usize): void {
  if (!ASC_NO_ASSERT) {
    assertCounts(mixture, row, row + 1);
    assertArrays<f64>(values, work);
  }
  const products = work + FACTOR_LIST_BYTES;
  let listed = work;
  const rows = mixture.rows;
  const k = mixture.k;
  const alpha = mixture.countPrior;
  const weightPrior = f64x2.splat(mixture.weightPrior);
  for (let c = 0; c < roundUp(k, 8); c += 2) {
    v128.store(at<f64>(values, c), f64x2.splat(0));
    v128.store(at<f64>(products, c), f64x2.add(v128.load(at<f64>(mixture.sizes, c)), weightPrior));
  }
  let common: f64 = 0;
  let commonProduct: f64 = 1;
  let length: f64 = 0;
  let factors = 0;
  for (let p = rowStart(rows, row), end = rowStart(rows, row + 1); p < end; p++) {
    const x = valueAt(rows.data, rows.wide, p);
    const word = wordAt(mixture.words, get<i32>(rows.indices, p));
    length += x;
    if (x > SMALL_COUNT) {
      common += addRisings(values, word, k, alpha, x);
      continue;
    }
    for (let t: f64 = 0; t < x; t += 1) {
      if (word.mask == DIRECT) {
        store<usize>(listed, word.counts);
        store<f64>(listed, alpha + t, 8);
        listed += 16;
      } else {
        multiplyBySlots(products, word, alpha + t);
        commonProduct *= alpha + t;
      }
      if (++factors < MOST_FACTORS) continue;
      applyFactors(work, listed, products, values, k);
      listed = work;
      common += ln(commonProduct);
      commonProduct = 1;
      factors = 0;
    }
  }
  applyFactors(work, listed, products, values, k);
  const shared = f64x2.splat(common + ln(commonProduct));
  for (let c = 0; c < k; c += 2) {
    const sizes = v128.load(at<f64>(mixture.sizes, c));
    const terms = clusterTerms(mixture, sizes, v128.load(at<f64>(mixture.totals, c)), length);
    const logs = f64x2.add(logPair(v128.load(at<f64>(products, c))), v128.load(at<f64>(values, c)));
    v128.store(at<f64>(values, c), f64x2.add(logs, f64x2.add(terms, shared)));
  }
}

/** Adds a row to a cluster, or with a `sign` of -1 takes it out. */
export function shiftCounts(mixture: CountMixture, row: i32, cluster: i32, sign: i32): void {
  if (!ASC_NO_ASSERT) {
    assertCounts(mixture, row, row + 1);
    assertIndex(cluster, mixture.k);
    assert(abs(sign) == 1);
  }
  const rows = mixture.rows;
  let length: f64 = 0;
  for (let p = rowStart(rows, row), end = rowStart(rows, row + 1); p < end; p++) {
    const x = valueAt(rows.data, rows.wide, p);
    changeCount(wordAt(mixture.words, get<i32>(rows.indices, p)), cluster, sign * <i32>x);
    length += x;
  }
  increase<f64>(mixture.sizes, cluster, sign);
  increase<f64>(mixture.totals, cluster, sign * length);
}

/**
 * Lists the counts of these columns by cluster: each goes to its cluster's int32 place in `next`,
 * which is advanced. With `sums` of 0 nothing is written, which counts each cluster's entries.
 */
export function listCounts(
  mixture: CountMixture,
  begin: i32,
  end: i32,
  next: usize,
  sums: usize,
  columns: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, mixture.rows.cols);
    assertArrays<i32>(mixture.words, next);
    if (sums) assertArrays<i32>(columns);
  }
  for (let column = begin; column < end; column++) {
    const word = wordAt(mixture.words, column);
    const isDirect = word.mask == DIRECT;
    for (let i = 0, last = isDirect ? mixture.k - 1 : word.mask; i <= last; i++) {
      const count = get<i32>(word.counts, isDirect ? i : 2 * i + 1);
      if (!count) continue;
      const cluster = isDirect ? i : get<i32>(word.counts, 2 * i);
      const place = get<i32>(next, cluster);
      set<i32>(next, cluster, place + 1);
      if (!sums) continue;
      set<f64>(sums, place, count);
      set<i32>(columns, place, column);
    }
  }
}
