// Nested grids on the data's box. Level i cuts every side into 2^i parts; only occupied cells exist.

import type { Box } from '../../core/data/columns.js';
import type { Dataset } from '../../core/data/dataset.js';
import { type DenseMatrix, allocateMatrix, matrixAt } from '../../core/data/dense.js';
import {
  addCellsToParents,
  addRowsToCells,
  findGridKeys,
  listCellMeans,
  maskGridKeys,
} from '../../generated/rpkm-bwkm.js';
import { GridKeyTask } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSteps } from '../../core/runtime/slices.js';
import { listDistinct } from '../../core/kd-tree/distinct.js';
import { sumLength } from '../../kmeans/means.js';
import type { Cells } from './cells.js';

export const MOST_LEVELS = 30;

export interface Level extends Cells {
  level: number;
}

export function* findKeys(
  scope: Scope,
  matrix: DenseMatrix,
  { low, high }: Box,
  bits: number,
): Work<DenseMatrix> {
  const { rows, cols } = matrix.fields;
  const keys = allocateMatrix(scope, rows, Math.ceil(cols / Math.floor(32 / bits)), false);
  const sides = high.map((value, j) => value - low[j] || 1);
  const scales = sides.map((side) => 2 ** bits / side);
  const task = scope.struct(GridKeyTask, {
    rows: matrix,
    lows: scope.arrayOf(Float64Array, low),
    sides: scope.arrayOf(Float64Array, sides),
    scales: scope.arrayOf(Float64Array, scales),
    bits,
    keys,
  });
  yield job(findGridKeys, task, rows, 20 * cols);
  return keys;
}

/** Keeps the top `level` bits of each coordinate in a word. */
function maskOf(level: number, bits: number): number {
  let mask = 0;
  for (let shift = 0; shift + bits <= 32; shift += bits)
    mask |= (2 ** level - 1) << (shift + bits - level);
  return mask;
}

function stepFor(cols: number): number {
  return chunkSize(20 * cols + 50);
}

function* readCells(
  scope: Scope,
  sums: Block<Float64Array>,
  count: number,
  cols: number,
): Work<Cells> {
  const means = allocateMatrix(scope, count + 1, cols);
  const weights = scope.array(Float64Array, count);
  let listed = 0;
  yield* inSteps(count, stepFor(cols), (begin, end) => {
    listed = scope.call(listCellMeans, sums, means, weights, listed, begin, end);
  });
  means.set('rows', listed);
  return { means, weights: weights.part(0, listed) };
}

/**
 * The levels up to `finest` that have more than `k` cells, coarsest first. The rows are read for the
 * finest alone: each other level is summed from the cells below it.
 */
export function* buildLevels(
  scope: Scope,
  data: Dataset,
  box: Box,
  finest: number,
  k: number,
): Work<Level[]> {
  const { matrix, cols, weights } = data;
  const length = sumLength(scope, cols);
  const levels: Level[] = [];
  let keys = yield* findKeys(scope, matrix, box, finest);
  let children: Block<Float64Array> | undefined;
  for (let level = finest; level >= 1; level--) {
    const { rows, cols: words } = keys.fields;
    if (children) scope.call(maskGridKeys, keys.fields.data, rows * words, maskOf(level, finest));
    const distinct = yield* listDistinct(scope, keys, rows, Math.min(rows, 2 ** (level * cols)));
    const { places, values } = distinct.fields;
    const count = distinct.read('found');
    if (count <= k) break;
    const advice = 'Use fewer levels, or kmeans.';
    scope.requireRoom(8 * count * (length + cols + 1), `Level ${level} (${count} cells)`, advice);
    const sums = scope.zeroed(Float64Array, count * length);
    yield* inSteps(rows, stepFor(cols), (begin, end) => {
      if (children) scope.call(addCellsToParents, cols, children, places, sums, begin, end);
      else scope.call(addRowsToCells, matrix, weights.values, places, sums, begin, end);
    });
    const cells = yield* readCells(scope, sums, count, cols);
    if (cells.means.fields.rows <= k) break;
    levels.unshift({ level, ...cells });
    keys = matrixAt(scope, values, count, words, false);
    children = sums;
  }
  return levels;
}
