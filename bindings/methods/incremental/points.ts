// Rows as the incremental kernels read them: float64, weighted, and measured in one norm.

import type { DenseMatrix } from '../../core/data/dense.js';
import type { FlatMatrix } from '../../core/data/input.js';
import { BLOCK_VALUES, allocateDistances } from '../../core/distance/pairwise.js';
import {
  NORM_L1,
  NORM_L2,
  NORM_LINF,
  listDistinctPoints,
  measurePoints,
  packPoints,
} from '../../generated/incremental.js';
import { PointDistanceTask, PointPackTask, PointPanels } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

/** Objectives in 'l2' sum squared distances. */
export type Norm = 'l2' | 'l1' | 'linf';

export interface Points {
  state: Struct<PointPanels>;
  rows: number;
  /** `rows` rounded up to whole panels: the length of any array with an entry per row. */
  paddedRows: number;
  cols: number;
  norm: Norm;
  /** One for each row. */
  weights: Block<Float64Array>;
}

export interface Selection {
  /** One for each row of the matrix. Default: all 1. */
  weights?: Block<Float64Array> | undefined;
  /** The rows to take. Default: all. */
  picks?: Block<Int32Array>;
}

export function* makePoints(
  scope: Scope,
  matrix: DenseMatrix,
  norm: Norm,
  { weights: given, picks }: Selection = {},
): Work<Points> {
  const { cols } = matrix.fields;
  const rows = picks?.length ?? matrix.fields.rows;
  const paddedRows = 8 * Math.ceil(rows / 8);
  const bytes = 8 * paddedRows * cols;
  scope.requireRoom(bytes, `A float64 copy of ${rows} x ${cols} values`, 'Pass fewer rows.');
  const panels = scope.array(Float64Array, paddedRows * cols);
  const weights = scope.array(Float64Array, paddedRows).part(0, rows);
  const state = scope.struct(PointPanels, {
    panels,
    weights,
    rows,
    cols,
    norm: { l2: NORM_L2, l1: NORM_L1, linf: NORM_LINF }[norm],
  });
  const fields = { source: matrix, weights: given, picks, points: state };
  const cost = 12 * cols + 20;
  yield job(packPoints, scope.struct(PointPackTask, fields), paddedRows, cost, chunkSize(cost, 8));
  return { state, rows, paddedRows, cols, norm, weights };
}

/** The first rows that weigh something and differ from each other, up to `most` of them. */
export function* findDistinct(scope: Scope, points: Points, most: number): Work<Int32Array> {
  const release = scope.mark();
  const list = scope.array(Int32Array, most);
  const step = chunkSize(20 * most + 8 * points.cols);
  let count = 0;
  for (let begin = 0; begin < points.rows && count < most; begin += step) {
    const end = Math.min(begin + step, points.rows);
    count = scope.call(listDistinctPoints, points.state, begin, end, list, count, most);
    yield;
  }
  const rows = list.part(0, count).load();
  release();
  return rows;
}

/** The true distance, never squared, from each point to each of some float64 centres. */
export function* measureFrom(scope: Scope, points: Points, centres: DenseMatrix): Work<FlatMatrix> {
  const count = centres.fields.rows;
  const result = allocateDistances(points.rows, count);
  const release = scope.mark();
  const blockRows = Math.min(points.paddedRows, 8 * Math.ceil(BLOCK_VALUES / count / 8));
  const distances = scope.array(Float64Array, blockRows * count);
  const fields = { points: points.state, centres: centres.fields.data, count, distances };
  const task = scope.struct(PointDistanceTask, { ...fields, firstRow: 0 });
  const cost = count * (4 * points.cols + 30);
  for (let first = 0; first < points.rows; first += blockRows) {
    const rows = Math.min(blockRows, points.rows - first);
    task.set('firstRow', first);
    yield job(measurePoints, task, rows, cost, chunkSize(cost, 8));
    result.data.set(distances.part(0, rows * count).view(), first * count);
  }
  release();
  return result;
}
