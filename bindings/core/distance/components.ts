// Principal directions of a sample of screened rows, and how much a prefix of them would rule out.

import { type DenseMatrix, allocateMatrix } from '../data/dense.js';
import { PANEL_WIDTH } from '../../generated/core.js';
import {
  largestRowSum,
  multiplyRecords,
  orthonormalizeRows,
  rehearse,
  sampleRecords,
  transposeSample,
} from '../../generated/sieve.js';
import {
  Directions,
  Matrix,
  type Panels,
  RecordProduct,
  Rehearsal,
  SampleTask,
  ScreenedRows,
  SampleColumns,
} from '../../generated/structs.js';
import { Random } from '../linalg/random.js';
import { type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { inSlices } from '../runtime/slices.js';
import type { Struct } from '../runtime/struct.js';
import {
  makePanels,
  makePlainScreen,
  packing,
  recordBytes,
  reserveRecords,
  screenRows,
  storeRecords,
  tileChunk,
  tileCost,
} from './screen.js';

/** The directions are shortened until they leave at least this share of every squared norm. */
export const LEAST_REST = 2 ** -10;

const ITERATIONS = 2;
const REHEARSING_ROWS = 64;
const MOST_REHEARSED_TARGETS = 1024;

type Rows = Struct<ScreenedRows>;

/** `count` records of `rows` from `first` on. They have no values, only a shape. */
function recordRange(scope: Scope, rows: Rows, first: number, count: number): Rows {
  const { screen, matrix, records } = rows.fields;
  const shape = scope.struct(Matrix, { ...matrix.fields, data: 0, rows: count });
  return scope.struct(ScreenedRows, {
    screen,
    matrix: shape,
    records: records && records + first * recordBytes(screen),
  });
}

function* drawSample(
  scope: Scope,
  rows: Rows,
  count: number,
  unit: boolean,
  random: Random,
): Work<Rows> {
  const sample = recordRange(scope, rows, 0, count);
  sample.set('records', 0);
  reserveRecords(scope, sample);
  const { rows: all, cols } = rows.fields.matrix.fields;
  // One from each stretch of the rows, so that none comes twice unless they are too few.
  const stretch = Math.max(1, Math.floor(all / count));
  const drawn = new Int32Array(count).map(
    (_, i) => Math.floor((i * all) / count) + random.below(stretch),
  );
  random.shuffle(drawn);
  const picks = scope.arrayOf(Int32Array, drawn);
  yield job(
    sampleRecords,
    scope.struct(SampleTask, { rows, picks, sample, unit }),
    count,
    10 * cols,
  );
  return sample;
}

/** A float32 matrix, with the int16 screen that takes its values as they are. None may pass 2^20. */
function makePlainRows(scope: Scope, rows: number, cols: number): Rows {
  const matrix = allocateMatrix(scope, rows, cols, false);
  return screenRows(scope, makePlainScreen(scope, cols), matrix);
}

/** Sets `products` to a row for each slot of the packed panels, and a column for each record. */
export function* multiplyPanels(
  scope: Scope,
  panels: Struct<Panels>,
  rows: Rows,
  products: DenseMatrix,
): Work {
  const cost = tileCost(rows, panels.fields.count);
  const task = scope.struct(RecordProduct, { rows, panels, products });
  yield job(multiplyRecords, task, rows.fields.matrix.fields.rows, cost, tileChunk(cost));
}

function* productOf(scope: Scope, panels: Struct<Panels>, rows: Rows): Work<DenseMatrix> {
  const products = allocateMatrix(
    scope,
    PANEL_WIDTH * panels.fields.count,
    rows.fields.matrix.fields.rows,
    false,
  );
  yield* multiplyPanels(scope, panels, rows, products);
  return products;
}

/** Block iteration, from the sample's first rows. It leaves the directions packed in `panels`. */
function* iterate(scope: Scope, sample: Rows, panels: Struct<Panels>): Work {
  const { matrix } = panels.fields.source.fields;
  const { rows: count, cols } = matrix.fields;
  const size = sample.fields.matrix.fields.rows;
  const columns = makePlainRows(scope, cols, size);
  const transposing = scope.struct(SampleColumns, { sample, columns: columns.fields.matrix });
  yield job(transposeSample, transposing, sample.fields.screen.fields.words, 30 * size, 16);
  yield* storeRecords(scope, columns);
  const start = makePanels(scope, sample, count);
  const scores = makePanels(scope, makePlainRows(scope, count, size));
  yield packing(start);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    yield* multiplyPanels(
      scope,
      iteration ? panels : start,
      sample,
      scores.fields.source.fields.matrix,
    );
    yield packing(scores);
    yield* multiplyPanels(scope, scores, columns, matrix);
    yield* inSlices(count, 4 * count * cols, (begin, end) =>
      scope.call(orthonormalizeRows, matrix, begin, end),
    );
    yield packing(panels);
  }
}

/** `count` directions, a multiple of eight, the leading ones first, from `size` of the rows. */
export function* findDirections(
  scope: Scope,
  rows: Rows,
  count: number,
  size: number,
): Work<Struct<Directions>> {
  const directions = makePlainRows(scope, count, rows.fields.matrix.fields.cols);
  const panels = makePanels(scope, directions);
  const release = scope.mark();
  yield* iterate(scope, yield* drawSample(scope, rows, size, true, new Random(1)), panels);
  const factor = yield* findFactor(scope, panels);
  release();
  return scope.struct(Directions, { panels, count: panels.fields.count, factor });
}

/** The factor under which the packed directions, as they were rounded, shorten every vector. */
export function* findFactor(scope: Scope, panels: Struct<Panels>): Work<number> {
  const { screen, matrix } = panels.fields.source.fields;
  const records = screenRows(scope, screen, matrix);
  yield* storeRecords(scope, records);
  const stretch = scope.call(largestRowSum, yield* productOf(scope, panels, records));
  // The margin covers the rounding of the products, of their sums and of the factor itself.
  return -0.5 * Math.sqrt((1 - LEAST_REST) / Math.max(stretch * (1 + 1e-4), 1));
}

/**
 * For each number of panels of directions, the share of pairs that the prefix leaves standing when
 * rows look for the nearest of so many other rows.
 */
export function* measureStanding(
  scope: Scope,
  rows: Rows,
  directions: Struct<Directions>,
  wanted: number,
): Work<number[]> {
  const release = scope.mark();
  const { panels, count } = directions.fields;
  const targets =
    4 * Math.ceil(Math.min(wanted, MOST_REHEARSED_TARGETS, rows.fields.matrix.fields.rows / 2) / 4);
  const sample = yield* drawSample(scope, rows, targets + REHEARSING_ROWS, false, new Random(2));
  const queries = makePanels(scope, recordRange(scope, sample, targets, REHEARSING_ROWS));
  yield packing(queries);
  const standing = scope.array(Int32Array, REHEARSING_ROWS * count);
  const crossed = yield* productOf(scope, queries, sample);
  const projected = yield* productOf(scope, panels, sample);
  const task = scope.struct(Rehearsal, { sample, targets, crossed, projected, standing });
  yield job(rehearse, task, REHEARSING_ROWS, 8 * targets * PANEL_WIDTH * count);
  const shares = new Array<number>(count).fill(0);
  standing.view().forEach((pairs, i) => (shares[i % count] += pairs / targets / REHEARSING_ROWS));
  release();
  return shares;
}
