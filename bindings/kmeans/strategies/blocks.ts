// Block vectors of dense rows and of their centres, ready for the tile.

import { type DenseMatrix, matrixAt } from '../../core/data/dense.js';
import {
  makePanels,
  makeScreen,
  recordBytes,
  reserveRecords,
  screenRows,
} from '../../core/distance/screen.js';
import { encodeBlocks } from '../../generated/strategies.js';
import { BlockTask, DenseBounder } from '../../generated/structs.js';
import { type Job, type Work, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';

export interface BlockOptions {
  blockRatio: number;
  blockLength: number | undefined;
}

export interface Blocks {
  length: number;
  rows: Struct<BlockTask>;
  /** After every update, run `blocking` on these and then pack the bounder's panels. */
  centres: Struct<BlockTask>;
  bounder: Struct<DenseBounder>;
}

/** Dense blocks cost their number, so the ratio applies to the columns, zero or not. */
function chooseLength(cols: number, { blockLength, blockRatio }: BlockOptions): number {
  return Math.min(blockLength ?? Math.ceil(1 / blockRatio), cols);
}

export function blocking(task: Struct<BlockTask>): Job {
  const { rows, cols } = task.fields.source.fields;
  return job(encodeBlocks, task, rows, 12 * cols + 200);
}

/** Makes the rows' block vectors, and panels with `slots` places for those of the centres. */
export function* makeBlocks(
  problem: DenseProblem,
  options: BlockOptions,
  slots: number,
): Work<Blocks> {
  const { scope, data } = problem;
  const { scale, floor } = problem.screen.fields;
  const length = chooseLength(data.cols, options);
  const cols = Math.ceil(data.cols / length);
  const shape = (rows: number) => matrixAt(scope, 0, rows, cols, false);
  // The kernel scales the blocks, and this largest value leaves them so. Errors are relative to
  // the uncentred lengths, as are those of the blocks themselves.
  const screen = makeScreen(scope, {
    around: shape(0),
    mean: new Float64Array(cols),
    largest: 2 ** 39,
  });
  screen.set('floor', Math.max(screen.fields.floor, floor));
  scope.requireRoom(
    (data.rows + problem.k + slots) * (recordBytes(screen) + 4),
    `the table of block vectors (${data.rows} x ${cols})`,
    "Use a larger blockLength, or algorithm 'hamerly' or 'auto'.",
  );
  const plan = (source: DenseMatrix) => {
    const blocks = screenRows(scope, screen, shape(source.fields.rows));
    reserveRecords(scope, blocks);
    const norms = scope.array(Float32Array, source.fields.rows);
    return scope.struct(BlockTask, { source, blockLength: length, scale, blocks, norms });
  };
  const [rows, centres] = [plan(data.matrix), plan(problem.means.centres)];
  const panels = makePanels(scope, centres.fields.blocks, slots);
  yield blocking(rows);
  const bounder = scope.struct(DenseBounder, { rows: rows.fields.blocks, centres: panels });
  return { length, rows, centres, bounder };
}
