// The exact k nearest rows: through the kd-tree for few columns, and else through the tile.

import type { DenseMatrix } from '../data/dense.js';
import { summarize } from '../data/summary.js';
import { PANEL_WIDTH, findNeighbors } from '../../generated/core.js';
import {
  NeighborsTask,
  type Panels,
  type ScreenedRows,
  SiftedNeighbors,
} from '../../generated/structs.js';
import { searchByTree, suitsTree } from '../kd-tree/neighbors.js';
import { Random } from '../linalg/random.js';
import type { Block } from '../runtime/block.js';
import { type Job, type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { screenPair } from './nearest.js';
import { packing, storeRecords, tileChunk, tileCost } from './screen.js';
import { openSieve } from './sieve.js';

/** The references of one pass fill about this many 32-bit words, and so stay in cache. */
const PASS_WORDS = 2 ** 19;

/** `cols` neighbours for each of `rows` queries, row-major, nearest first, ties by lowest index. */
export interface Neighbors {
  indices: Int32Array;
  /** Not squared. For cosines it is 1 - cosine. */
  distances: Float64Array;
  rows: number;
  cols: number;
}

/** The same in Wasm memory. */
export interface StoredNeighbors {
  indices: Block<Int32Array>;
  distances: Block<Float64Array>;
}

/** The words that a pass reads of each reference, and the job of one pass. */
interface Passes {
  words: number;
  searching(cost: number): Job;
}

export function allocateNeighbors(scope: Scope, rows: number, k: number): StoredNeighbors {
  scope.requireRoom(12 * rows * k, `Finding ${k} neighbours of ${rows} rows`, 'Query in parts.');
  return {
    indices: scope.array(Int32Array, rows * k),
    distances: scope.array(Float64Array, rows * k),
  };
}

/** In sorted data every next row would be nearer than the last; shuffled, few are. */
export function shuffleMembers(scope: Scope, { fields }: Struct<Panels>): void {
  const { rows } = fields.source.fields.matrix.fields;
  new Random(0).shuffle(scope.blockAt(Int32Array, fields.members, rows).view());
}

function plainPasses(search: Struct<NeighborsTask>): Passes {
  const { screen, matrix } = search.fields.queries.fields;
  const { rows } = matrix.fields;
  // Even a few queries make two chunks, for a second thread.
  const half = 4 * Math.ceil(rows / 8);
  return {
    words: screen.fields.words,
    searching: (cost) => job(findNeighbors, search, rows, cost, Math.min(tileChunk(cost), half)),
  };
}

/** Packs the references, for the sieve if that pays. */
function* planPasses(scope: Scope, search: Struct<NeighborsTask>): Work<Passes> {
  const { queries, references, k, skipSelf } = search.fields;
  const { source } = references.fields;
  const rows = queries.fields.matrix.fields.rows;
  const comparisons = source.fields.matrix.fields.rows;
  const sieve = yield* openSieve(scope, queries, {
    targets: comparisons / k,
    comparisons,
    packed: comparisons,
  });
  if (!sieve) {
    yield packing(references);
    return plainPasses(search);
  }
  if (skipSelf) source.set('records', queries.fields.records);
  else yield* storeRecords(scope, source);
  const { coarse } = sieve;
  const task = scope.struct(SiftedNeighbors, {
    search,
    queries: sieve.rows,
    references: coarse.mirror(references),
  });
  yield packing(references);
  yield coarse.packing(task.fields.references);
  return {
    words: coarse.state.fields.screen.fields.words,
    searching: (cost) => job(coarse.kernels.siftNeighbors, task, rows, cost, tileChunk(cost / 4)),
  };
}

function* runPasses(
  task: Struct<NeighborsTask>,
  { words, searching }: Passes,
  report?: (fraction: number) => void,
): Work {
  const { queries, references, k } = task.fields;
  const { count } = references.fields;
  const step = Math.ceil(PASS_WORDS / PANEL_WIDTH / (words + 8));
  for (let from = 0; from < count; from += step) {
    const to = Math.min(from + step, count);
    task.set('fromPanel', from);
    task.set('toPanel', to);
    yield searching(
      tileCost(queries, to - from) + 8 * k * (queries.fields.matrix.fields.cols + 100),
    );
    report?.(to / count);
  }
}

/** The k nearest members of panels that are packed already. */
export function* searchPacked(
  scope: Scope,
  queries: Struct<ScreenedRows>,
  references: Struct<Panels>,
  k: number,
): Work<StoredNeighbors> {
  const found = allocateNeighbors(scope, queries.fields.matrix.fields.rows, k);
  const fields = { queries, references, fromPanel: 0, toPanel: 0, k, skipSelf: false };
  const task = scope.struct(NeighborsTask, { ...fields, ...found });
  yield* runPasses(task, plainPasses(task));
  return found;
}

/** Leaves the neighbours in Wasm memory. If `queries` is `data`, no row finds itself. */
export function* searchNeighbors(
  scope: Scope,
  data: DenseMatrix,
  queryMatrix: DenseMatrix,
  k: number,
  report?: (fraction: number) => void,
): Work<StoredNeighbors> {
  const { rows } = queryMatrix.fields;
  const skipSelf = queryMatrix === data;
  const found = allocateNeighbors(scope, rows, k);
  if (suitsTree(scope, data, rows, k)) {
    yield* summarize(scope, data, 'data');
    if (!skipSelf) yield* summarize(scope, queryMatrix, 'queries');
    yield* searchByTree(scope, data, queryMatrix, k, found);
    return found;
  }
  const release = scope.mark();
  const [queries, references] = yield* screenPair(scope, [queryMatrix, 'queries'], [data, 'data']);
  shuffleMembers(scope, references);
  const fields = { queries, references, fromPanel: 0, toPanel: 0, k, skipSelf };
  const task = scope.struct(NeighborsTask, { ...fields, ...found });
  yield* runPasses(task, yield* planPasses(scope, task), report);
  release();
  return found;
}
