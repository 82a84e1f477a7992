import { type DenseMatrix, copyDense } from '../data/dense.js';
import { type DenseData, describeDense, requireRows } from '../data/input.js';
import { PANEL_WIDTH, findNeighbors } from '../../generated/core.js';
import { NeighborsTask, SiftedNeighbors } from '../../generated/structs.js';
import { Random } from '../linalg/random.js';
import type { Block } from '../runtime/block.js';
import { type Method, defineMethod } from '../runtime/driver.js';
import { CentroidalError } from '../runtime/errors.js';
import { type Job, type Work, job } from '../runtime/job.js';
import { anyObject, checkOptions, optional, runRules, wholeNumber } from '../runtime/options.js';
import type { RunOptions, Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { screenPair } from './nearest.js';
import { packing, storeRecords, tileChunk, tileCost } from './screen.js';
import { openSieve } from './sieve.js';

/** The references of one pass fill about this many 32-bit words, and so stay in cache. */
const PASS_WORDS = 2 ** 19;

export interface NeighborsOptions extends RunOptions {
  /** Neighbours for each query. */
  k: number;
  /** The rows to find neighbours for. Default: the data's own rows, each leaving itself out. */
  queries?: DenseData | undefined;
}

/** `cols` neighbours for each of `rows` queries, row-major, nearest first, ties by lowest index. */
export interface Neighbors {
  indices: Int32Array;
  /** Euclidean, not squared. */
  distances: Float64Array;
  rows: number;
  cols: number;
}

/** The same in Wasm memory. */
export interface StoredNeighbors {
  indices: Block<Int32Array>;
  distances: Block<Float64Array>;
}

/** Packs the references. Returns the words that a pass reads of each, and the job of one pass. */
function* planPasses(
  scope: Scope,
  search: Struct<NeighborsTask>,
): Work<{ words: number; searching(cost: number): Job }> {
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
    const { words } = queries.fields.screen.fields;
    return { words, searching: (cost) => job(findNeighbors, search, rows, cost, tileChunk(cost)) };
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

/** Leaves the neighbours in Wasm memory. If `queries` is `data`, no row finds itself. */
export function* searchNeighbors(
  scope: Scope,
  data: DenseMatrix,
  queryMatrix: DenseMatrix,
  k: number,
  report: (fraction: number) => void,
): Work<StoredNeighbors> {
  const { rows } = queryMatrix.fields;
  scope.requireRoom(12 * rows * k, `Finding ${k} neighbours of ${rows} rows`, 'Query in parts.');
  const [queries, references] = yield* screenPair(scope, [queryMatrix, 'queries'], [data, 'data']);
  // In sorted data every next row would be nearer than the last; shuffled, few are.
  const members = scope.blockAt(Int32Array, references.fields.members, data.fields.rows).view();
  new Random(0).shuffle(members);
  const found = {
    indices: scope.array(Int32Array, rows * k),
    distances: scope.array(Float64Array, rows * k),
  };
  const release = scope.mark();
  const task = scope.struct(NeighborsTask, {
    queries,
    references,
    fromPanel: 0,
    toPanel: 0,
    k,
    skipSelf: queryMatrix === data,
    ...found,
  });
  const { count } = references.fields;
  const { words, searching } = yield* planPasses(scope, task);
  const step = Math.ceil(PASS_WORDS / PANEL_WIDTH / (words + 8));
  for (let from = 0; from < count; from += step) {
    const to = Math.min(from + step, count);
    task.set('fromPanel', from);
    task.set('toPanel', to);
    const cost = tileCost(queries, to - from) + 8 * k * (data.fields.cols + 100);
    yield searching(cost);
    report(to / count);
  }
  release();
  return found;
}

/** The exact k nearest rows of `data`, by Euclidean distance. */
export const nearestNeighbors: Method<[data: DenseData, options: NeighborsOptions], Neighbors> =
  /* @__PURE__ */ defineMethod((data, given) => {
    const options = checkOptions('nearestNeighbors', given, {
      k: wholeNumber(1),
      queries: optional(anyObject<DenseData>('rows of numbers')),
      ...runRules(),
    });
    const { k } = options;
    const source = describeDense(data, 'data');
    const querySource = options.queries && describeDense(options.queries, 'queries', source.cols);
    requireRows(k, source.rows);
    if (!querySource && k === source.rows) {
      const message = `k is ${k}, but each of the ${k} rows has only ${k - 1} others.`;
      throw new CentroidalError('TOO_FEW_ROWS', message);
    }
    function* work(scope: Scope): Work<Neighbors> {
      const matrix = copyDense(scope, source);
      const queries = querySource ? copyDense(scope, querySource) : matrix;
      const report = (fraction: number) => scope.report('searching', 0, fraction);
      const found = yield* searchNeighbors(scope, matrix, queries, k, report);
      const { rows } = queries.fields;
      const indices = found.indices.load();
      const distances = found.distances.load();
      scope.report('done', 0, 1);
      return { indices, distances, rows, cols: k };
    }
    return { options, work };
  });
