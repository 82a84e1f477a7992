// The silhouette (Rousseeuw, 1987), from the upper triangle of the distances, a block at a time.

import { type Dataset, loadDataset } from '../../core/data/dataset.js';
import { allocateMatrix } from '../../core/data/dense.js';
import { type DenseData, describeDense } from '../../core/data/input.js';
import { foldColumns, foldRows, shiftRows, sumSilhouettes } from '../../generated/scores.js';
import { ShiftedRows, SilhouetteTask } from '../../generated/structs.js';
import { multiply } from '../../core/linalg/product.js';
import { Random } from '../../core/linalg/random.js';
import { reshaped } from '../../core/linalg/vectors.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import { type Work, job } from '../../core/runtime/job.js';
import {
  checkOptions,
  optional,
  runRules,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { type Labels, encodeLabels, requireSplit, sortByCluster } from '../../kmeans/labels.js';
import { type Sample, coverClusters, drawSample } from './sample.js';
import { WholeProduct, suitsWholeProduct } from './whole-product.js';

const BLOCK_ROWS = 512;
const CHUNK_COLUMNS = 128;

/** Float32 products pay for wide rows, and their rounding averages out over many pairs. */
const LEAST_NARROW_COLS = 64;
const LEAST_NARROW_ROWS = 2048;

/** Cancellation may cost a square 16 of float64's bits, or 4 of float32's. The floor is underflow. */
const WIDE_LIMITS = { leastShare: 2 ** -16, floor: 2 ** -900 };
const NARROW_LIMITS = { leastShare: 2 ** -4, floor: 2 ** -90 };

export interface SilhouetteOptions extends RunOptions {
  /** Score this many random rows among themselves, and a few of each cluster that they miss. Default: all the rows. */
  sampleSize?: number | undefined;
  /** Chooses the sample. Default 0. */
  seed?: number | undefined;
}

function placeRows(scope: Scope, partition: Sample) {
  const sample = partition.rows;
  const places = partition.codes.length;
  const order = sortByCluster(scope, partition);
  const [starts, ends] = [scope.array(Int32Array, places), scope.array(Int32Array, places)];
  const [rows, first, last] = [order, starts, ends].map((at) => at.view());
  if (sample) rows.set(rows.map((row) => sample[row]));
  let start = 0;
  for (const size of partition.sizes) {
    first.fill(start, start, start + size);
    last.fill(start + size, start, start + size);
    start += size;
  }
  return { order, starts, ends };
}

/** `partition` has at least two clusters. */
export function* measureSilhouette(
  scope: Scope,
  data: Dataset,
  partition: Sample,
  report?: (fraction: number) => void,
): Work<number> {
  const { matrix: source, cols, summary } = data;
  const places = partition.codes.length;
  const release = scope.mark();
  const { order, starts, ends } = placeRows(scope, partition);
  const wide = cols < LEAST_NARROW_COLS || places < LEAST_NARROW_ROWS;
  const side = Math.min(places, BLOCK_ROWS);
  const isWhole = !wide && (yield* suitsWholeProduct(scope, data));
  const scale = isWhole ? 1 : 2 ** -Math.ceil(Math.log2(summary.largest || 1));
  const [left, right] = [0, 1].map(() => {
    const [values, norms] = [
      allocateMatrix(scope, side, cols, wide),
      scope.zeroed(Float64Array, side),
    ];
    return scope.struct(ShiftedRows, { source, order, first: 0, origin: 0, scale, values, norms });
  });
  const distances = allocateMatrix(scope, side, side);
  const products = wide
    ? reshaped(scope, distances, side, side)
    : allocateMatrix(scope, side, side, false);
  const [running, own, nearest] = [0, 1, 2].map(() => scope.zeroed(Float64Array, places));
  nearest.view().fill(Infinity);
  const limits = wide ? WIDE_LIMITS : NARROW_LIMITS;
  const sums = { starts, ends, running, own, nearest };
  const task = scope.struct(SilhouetteTask, {
    left,
    right,
    products,
    distances,
    ...limits,
    ...sums,
  });

  const operands = [left.fields.values, right.fields.values] as const;
  const integers = isWhole ? new WholeProduct(scope, ...operands) : undefined;

  function* shift(block: Struct<ShiftedRows>, first: number, origin: number): Work<number> {
    const count = Math.min(side, places - first);
    block.set('first', first);
    block.set('origin', origin);
    block.fields.values.set('rows', count);
    yield job(shiftRows, block, count, 8 * cols + 50);
    return count;
  }

  for (let top = 0; top < places; top += side) {
    // An origin among the left rows keeps the norms about as small as the distances.
    const origin = (top + Math.min(top + side, places)) >> 1;
    const height = yield* shift(left, top, origin);
    if (integers) yield* integers.packLeft();
    for (let first = top; first < places; first += side) {
      const width = yield* shift(right, first, origin);
      for (const block of [products, distances]) {
        block.set('rows', height);
        block.set('cols', width);
      }
      yield* (
        integers?.multiplyInto(products) ??
        multiply(scope, ...operands, products, { transposeRight: true })
      );
      yield job(foldRows, task, height, width * (30 + cols / 4));
      if (first > top) yield job(foldColumns, task, width, 8 * height, CHUNK_COLUMNS);
    }
    report?.(1 - (1 - (top + height) / places) ** 2);
  }
  const { sizes, shares } = partition;
  let end = 0;
  const meanOver = (count: number) => scope.call(sumSilhouettes, task, end, (end += count)) / count;
  const score = shares
    ? sizes.reduce((sum, size, c) => sum + shares[c] * meanOver(size), 0)
    : meanOver(places);
  release();
  return score;
}

/** How much nearer rows are to their own cluster than to the next, from -1 to 1. */
export const silhouette: Method<
  [data: DenseData, labels: Labels, options?: SilhouetteOptions],
  number
> = /* @__PURE__ */ defineMethod((data, labels, given) => {
  const options = checkOptions('silhouette', given, {
    sampleSize: optional(wholeNumber(3)),
    seed: withDefault(wholeNumber(-Infinity), 0),
    ...runRules(),
  });
  const source = describeDense(data, 'data');
  const whole = encodeLabels(labels, 'labels', source.rows);
  requireSplit(whole, 'labels');
  const random = new Random(options.seed);
  const drawn = drawSample(source.rows, options.sampleSize ?? Infinity, random);
  const partition = coverClusters(whole, drawn, random);
  function* work(scope: Scope): Work<number> {
    const dataset = yield* loadDataset(scope, source);
    const report = (fraction: number) => scope.report('measuring', 0, fraction);
    const score = yield* measureSilhouette(scope, dataset, partition, report);
    scope.report('done', 0, 1);
    return score;
  }
  return { options, work };
});
