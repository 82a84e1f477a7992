// Mixtures of Gaussians under a Normal-Wishart prior centred on 0, with their parameters integrated
// out. A cluster of m rows has kappa = meanPrior + m, nu = p + 2 + m and a scale matrix P, where p
// is the number of columns, or 1 if each column stands alone. A new row follows Student's t:
//
//   R((nu - p + 1) / 2, p / 2) + (p / 2) ln(r / pi) - (ln det P) / 2 - ((nu + 1) / 2) ln(1 + r q)
//
// with r = kappa / (kappa + 1) and q = (x - mu)' P^-1 (x - mu). A cluster's record is float64:
//
//   | m | ln det P | the terms without x | - | mu | P^-1, or its diagonal |

import { at, get, increase, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { logPair } from '../../core/runtime/log';
import { Matrix, assertRows, loadPair, rowAt } from '../../core/data/matrix';
import { addMultiple, dotValues } from '../../core/linalg/vectors';
import { ln, logRising } from './gamma';

export const GAUSSIAN_HEADER: i32 = 4;
export const SIZE = 0;
export const LOG_DETERMINANT = 1;
const CONSTANT = 2;

/** Taking a row out shrinks det P by at most this factor, whatever the rounding. */
const LEAST_SHRINKAGE: f64 = 1e-15;


@unmanaged
export class GaussianMixture {
  /** Float64 standard scores, padded with a 0 to an even width. */
  rows: Matrix;
  cols: i32;
  k: i32;
  isDiagonal: bool;
  meanPrior: f64;
  /** P of an empty cluster, over the identity. */
  variancePrior: f64;
  weightPrior: f64;
  recordBytes: usize;
  records: usize;
}

export function assertGaussians(mixture: GaussianMixture): void {
  const width = mixture.rows.cols;
  assert(mixture.rows.wide && width == roundUp(mixture.cols, 2));
  const inverse = mixture.isDiagonal ? width : mixture.cols * width;
  assert(mixture.recordBytes >= 8 * <usize>(GAUSSIAN_HEADER + width + inverse));
}


@inline
export function recordOf(mixture: GaussianMixture, cluster: i32): usize {
  return mixture.records + <usize>cluster * mixture.recordBytes;
}


@inline
export function meanOf(record: usize): usize {
  return at<f64>(record, GAUSSIAN_HEADER);
}


@inline
export function inverseOf(mixture: GaussianMixture, record: usize): usize {
  return at<f64>(meanOf(record), mixture.rows.cols);
}


@inline
export function freedomOf(mixture: GaussianMixture, record: usize): f64 {
  return get<f64>(record, SIZE) + 2 + (mixture.isDiagonal ? 1 : mixture.cols);
}

/** Works out the terms without x from the rest of a record. */
export function finishGaussian(mixture: GaussianMixture, record: usize): void {
  if (!ASC_NO_ASSERT) {
    assertGaussians(mixture);
    assertArrays<f64>(record);
  }
  const size = get<f64>(record, SIZE);
  const kappa = mixture.meanPrior + size;
  const half = 0.5 * mixture.cols;
  const base = 0.5 * (size + 3);
  const gammas = mixture.isDiagonal ? mixture.cols * logRising(base, 0.5) : logRising(base, half);
  const spread =
    half * ln(kappa / ((kappa + 1) * Math.PI)) - 0.5 * get<f64>(record, LOG_DETERMINANT);
  set<f64>(record, CONSTANT, ln(size + mixture.weightPrior) + gammas + spread);
}

export function emptyGaussian(mixture: GaussianMixture, record: usize): void {
  if (!ASC_NO_ASSERT) {
    assertGaussians(mixture);
    assertArrays<f64>(record);
  }
  memory.fill(record, 0, mixture.recordBytes);
  const step = mixture.isDiagonal ? 1 : mixture.rows.cols + 1;
  for (let j = 0; j < mixture.cols; j++) {
    set<f64>(inverseOf(mixture, record), j * step, 1 / mixture.variancePrior);
  }
  set<f64>(record, LOG_DETERMINANT, mixture.cols * ln(mixture.variancePrior));
  finishGaussian(mixture, record);
}

/** The sum over the columns of ln(1 + r q_j). */
function diagonalLogs(mixture: GaussianMixture, x: usize, record: usize, r: f64): f64 {
  const width = mixture.rows.cols;
  const mean = meanOf(record);
  const inverse = inverseOf(mixture, record);
  const one = f64x2.splat(1);
  let sum = f64x2.splat(0);
  for (let j = 0; j < width;) {
    let product = one;
    for (const end = min(j + 16, width); j < end; j += 2) {
      const gap = f64x2.sub(v128.load(at<f64>(x, j)), v128.load(at<f64>(mean, j)));
      const weight = f64x2.mul(f64x2.splat(r), v128.load(at<f64>(inverse, j)));
      product = f64x2.mul(product, f64x2.add(one, f64x2.mul(weight, f64x2.mul(gap, gap))));
    }
    sum = f64x2.add(sum, logPair(product));
  }
  return sumF64(sum);
}

/** Returns q. `work` gets x - mu, then P^-1 (x - mu). */
function solveGap(mixture: GaussianMixture, x: usize, record: usize, work: usize): f64 {
  const width = mixture.rows.cols;
  const inverse = inverseOf(mixture, record);
  for (let j = 0; j < width; j += 2) {
    const gap = f64x2.sub(v128.load(at<f64>(x, j)), v128.load(at<f64>(meanOf(record), j)));
    v128.store(at<f64>(work, j), gap);
  }
  let q: f64 = 0;
  for (let i = 0; i < mixture.cols; i++) {
    const solved = dotValues<f64>(at<f64>(inverse, i * width), work, width);
    set<f64>(work, width + i, solved);
    q += solved * get<f64>(work, i);
  }
  return max<f64>(q, 0);
}

/** ln(m + a) plus the log density of a row that is not in the cluster. */
export function gaussianValue(mixture: GaussianMixture, row: i32, record: usize, work: usize): f64 {
  const x = rowAt(mixture.rows, row);
  const kappa = mixture.meanPrior + get<f64>(record, SIZE);
  const r = kappa / (kappa + 1);
  const logs = mixture.isDiagonal
    ? diagonalLogs(mixture, x, record, r)
    : ln(1 + r * solveGap(mixture, x, record, work));
  return get<f64>(record, CONSTANT) - 0.5 * (freedomOf(mixture, record) + 1) * logs;
}

/** Adds a row, or takes it out: P changes by r (x - mu)(x - mu)', and its inverse by Sherman and Morrison. */
export function shiftGaussian(
  mixture: GaussianMixture,
  row: i32,
  sign: i32,
  record: usize,
  work: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertGaussians(mixture);
    assertRows(mixture.rows, row, row + 1);
    assert(abs(sign) == 1);
    assertArrays<f64>(record, work);
  }
  const size = get<f64>(record, SIZE);
  if (size + sign == 0) {
    emptyGaussian(mixture, record);
    return;
  }
  const x = rowAt(mixture.rows, row);
  const width = mixture.rows.cols;
  const mean = meanOf(record);
  const inverse = inverseOf(mixture, record);
  const step = <f64>sign / (mixture.meanPrior + (size + sign));
  const r = (mixture.meanPrior + size) * step;
  if (mixture.isDiagonal) {
    let logs = f64x2.splat(0);
    for (let j = 0; j < width; j += 2) {
      const gap = f64x2.sub(v128.load(at<f64>(x, j)), v128.load(at<f64>(mean, j)));
      const old = v128.load(at<f64>(inverse, j));
      const change = f64x2.mul(f64x2.mul(f64x2.splat(r), old), f64x2.mul(gap, gap));
      const growth = f64x2.pmax(f64x2.add(f64x2.splat(1), change), f64x2.splat(LEAST_SHRINKAGE));
      v128.store(at<f64>(inverse, j), f64x2.div(old, growth));
      v128.store(at<f64>(work, j), gap);
      logs = f64x2.add(logs, logPair(growth));
    }
    increase<f64>(record, LOG_DETERMINANT, sumF64(logs));
  } else {
    const growth = max(1 + r * solveGap(mixture, x, record, work), LEAST_SHRINKAGE);
    const solved = at<f64>(work, width);
    for (let i = 0; i < mixture.cols; i++) {
      const factor = (-r / growth) * get<f64>(solved, i);
      addMultiple<f64>(at<f64>(inverse, i * width), factor, solved, mixture.cols);
    }
    increase<f64>(record, LOG_DETERMINANT, ln(growth));
  }
  addMultiple<f64>(mean, step, work, width);
  set<f64>(record, SIZE, size + sign);
  finishGaussian(mixture, record);
}

/**
 * Writes standard scores of these rows, and adds their squares to `squares`. `means`, `scales` and
 * `squares` are float64 for each of the even number of columns of `target`.
 */
export function scoreColumns(
  source: Matrix,
  begin: i32,
  end: i32,
  means: usize,
  scales: usize,
  farthest: f64,
  target: Matrix,
  squares: usize,
): void {
  if (!ASC_NO_ASSERT) {
    assertRows(source, begin, end);
    assertRows(target, begin, end);
    assert(target.wide && target.cols == roundUp(source.cols, 2));
    assertArrays<f64>(means, scales, squares);
  }
  const limit = f64x2.splat(farthest);
  for (let row = begin; row < end; row++) {
    const x = rowAt(source, row);
    for (let j = 0; j < target.cols; j += 2) {
      let pair = source.wide ? loadPair<f64>(at<f64>(x, j)) : loadPair<f32>(at<f32>(x, j));
      if (j + 1 == source.cols) pair = f64x2.replace_lane(pair, 1, 0);
      pair = f64x2.div(
        f64x2.sub(pair, v128.load(at<f64>(means, j))),
        v128.load(at<f64>(scales, j)),
      );
      pair = f64x2.pmax(f64x2.pmin(pair, limit), f64x2.neg(limit));
      v128.store(at<f64>(rowAt(target, row), j), pair);
      const place = at<f64>(squares, j);
      v128.store(place, f64x2.add(v128.load(place), f64x2.mul(pair, pair)));
    }
  }
}
