// What the algorithms with bounds need of sparse rows (assembly/kmeans/strategies/sparse-space.ts).

import { countEntries, meanLength } from '../../core/data/sparse.js';
import { Postings } from '../../core/distance/postings.js';
import { underflowFloor } from '../../core/distance/screen.js';
import { PANEL_WIDTH, measureDrift } from '../../generated/core.js';
import { countSparseBlocks, encodeSparseBlocks, packSparseBlocks } from '../../generated/sparse.js';
import { Screen, SparseBounder, SparseDistances } from '../../generated/structs.js';
import { type Job, type Work, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { BlockOptions } from '../strategies/blocks.js';
import { centreStride } from '../strategies/half-distances.js';
import type { BoundedProblem } from '../strategy.js';
import type { SparseProblem } from './problem.js';

/** The first number of blocks to try, for each column, and its ratio to the last, as the authors'. */
const FIRST_BLOCK_SHARE = 0.4;
const BLOCK_STEP = 0.7;

const BLOCK_BYTES = 4 * PANEL_WIDTH;

export interface SparseBounds extends BoundedProblem {
  postings: Postings;
  space: Struct<SparseDistances>;
  bounder: Struct<SparseBounder>;
}

/** The bounder has `slots` places, with centre i in slot i until its `members` are changed. */
export function openBounds(problem: SparseProblem, slots = problem.k): SparseBounds {
  const { scope, data, labels, space, shifts, k } = problem;
  const { scale } = space.fields;
  const screen = scope.struct(Screen, {
    scale,
    folds: 0,
    floor: underflowFloor(data.columns.length, scale),
  } as Screen);
  const drift = scope.zeroed(Float32Array, k + PANEL_WIDTH);
  const postings = new Postings(scope, space);
  const order = new Int32Array(centreStride(slots)).map((_, slot) => (slot < k ? slot : -1));
  const members = scope.arrayOf(Int32Array, order);
  const noBlocks = { places: 0, panels: 0, panelBytes: 0, starts: 0, cells: 0, norms: 0 };
  return {
    scope,
    data,
    k,
    labels,
    drift,
    measureDrift: () => scope.call(measureDrift, screen, shifts, k, drift),
    postings,
    space: scope.struct(SparseDistances, { space, screen }),
    bounder: scope.struct(SparseBounder, { index: postings.index, screen, members, ...noBlocks }),
  };
}

/** Cuts the caller's columns into blocks, leaving out those not in use. Returns the rows' cells. */
function* layOutBlocks(
  { scope, data }: SparseProblem,
  bounder: Struct<SparseBounder>,
  length: number,
): Work<number> {
  const { columns, matrix, rows } = data;
  const places = scope.blockAt(Uint32Array, bounder.fields.places, columns.length).view();
  let place = 0;
  for (let j = 0, end = 0; j < columns.length; j++) {
    if (columns[j] >= end) {
      end = columns[j] - (columns[j] % length) + length;
      place += BLOCK_BYTES;
    }
    places[j] = place;
  }
  bounder.set('panelBytes', place + BLOCK_BYTES);
  yield job(countSparseBlocks, bounder, rows, 10 * meanLength(scope, matrix) + 50);
  const starts = scope.blockAt(Int32Array, bounder.fields.starts, rows + 1).view();
  for (let row = 0; row < rows; row++) starts[row + 1] += starts[row];
  return starts[rows];
}

/** Gives a bounder of `slots` places the rows' block vectors. Returns the length of a block. */
export function* addBlocks(
  problem: SparseProblem,
  bounder: Struct<SparseBounder>,
  { blockLength, blockRatio }: BlockOptions,
  slots: number,
): Work<number> {
  const { scope, data } = problem;
  const { matrix, rows, cols } = data;
  bounder.set('places', scope.array(Uint32Array, data.columns.length));
  bounder.set('starts', scope.zeroed(Int32Array, rows + 1));
  const mostCells = rows + blockRatio * countEntries(scope, matrix);
  let blocks = FIRST_BLOCK_SHARE * cols;
  let length, cells;
  do {
    blocks = Math.max(Math.floor(blocks), 1);
    length = Math.min(blockLength ?? Math.ceil(cols / blocks), cols);
    cells = yield* layOutBlocks(problem, bounder, length);
    blocks *= BLOCK_STEP;
  } while (!blockLength && length < cols && cells > mostCells);
  const tableBytes = Math.ceil(slots / PANEL_WIDTH) * bounder.fields.panelBytes;
  scope.requireRoom(
    tableBytes + 8 * cells + 4 * rows,
    `the table of block vectors (k = ${problem.k}, blocks of ${length})`,
    "Use a larger blockLength, or algorithm 'hamerly' or 'auto'.",
  );
  bounder.set('panels', scope.allocate(tableBytes));
  bounder.set('cells', scope.array(Uint32Array, 2 * cells));
  bounder.set('norms', scope.array(Float32Array, rows));
  yield job(encodeSparseBlocks, bounder, rows, 30 * meanLength(scope, matrix) + 200);
  return length;
}

/** Writes the block vectors of the centres in the bounder's first panels. */
export function packingBlocks(
  { scope, centres }: SparseProblem,
  bounder: Struct<SparseBounder>,
  panels: number,
): Job {
  const cost = 30 * PANEL_WIDTH * meanLength(scope, centres) + bounder.fields.panelBytes;
  return job(packSparseBlocks, bounder, panels, cost);
}
