// Centres that may come with a chain of factors, and the search for the nearest of them.

import { type DenseMatrix, storeMatrix } from '../../core/data/dense.js';
import { copyRows, pickCsr } from '../../core/data/rows.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { summarize } from '../../core/data/summary.js';
import { CHAIN_ROWS, assignByChain } from '../../generated/quick-means.js';
import { ChainAssignTask } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Job, type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { countNonZeros, expandChain, storeChain } from './chain.js';

export interface DenseCentres {
  /** Row-major. */
  values: Float64Array;
  cols: number;
  factors?: undefined;
}

/** Each centre is the origin plus a row of the factors' product. */
export interface FactoredCentres {
  values: Float64Array;
  cols: number;
  factors: CsrMatrix[];
  origin: Float64Array;
  /** The squared length of each row of the product. */
  squares: Float64Array;
}

export type Centres = DenseCentres | FactoredCentres;

export function* expandCentres(
  scope: Scope,
  factors: CsrMatrix[],
  origin: Float64Array,
): Work<FactoredCentres> {
  const values = yield* expandChain(scope, factors);
  const cols = origin.length;
  const squares = new Float64Array(factors[0].rows).map((_, c) => {
    let square = 0;
    for (let j = 0, place = c * cols; j < cols; j++, place++) {
      square += values[place] * values[place];
      values[place] += origin[j];
    }
    return square;
  });
  return { values, cols, factors, origin, squares };
}

/** The centres with these indices. */
export function pickCentres(centres: Centres, picked: number[]): Centres {
  const { cols } = centres;
  const values = copyRows(centres.values, cols, picked);
  if (!centres.factors) return { values, cols };
  const [first, ...rest] = centres.factors;
  const factors = [pickCsr(first, Int32Array.from(picked)), ...rest];
  return {
    ...centres,
    values,
    factors,
    squares: Float64Array.from(picked, (c) => centres.squares[c]),
  };
}

/** The job that writes each row's `probes` nearest centres to `labels`, and its task. */
export function chainAssignment(
  scope: Scope,
  centres: FactoredCentres,
  rows: DenseMatrix,
  labels: Block<Int32Array>,
  probes = 1,
): [Job, Struct<ChainAssignTask>] {
  const { values, cols, factors, origin, squares } = centres;
  const scale = 1 / (Math.sqrt(squares.reduce((a, b) => Math.max(a, b))) || 1);
  const isNarrow =
    scale < 2 ** 100 && scale > 2 ** -100 && origin.every((x) => Math.fround(x) === x);
  const task = scope.struct(ChainAssignTask, {
    chain: storeChain(scope, factors, false, scale),
    rows,
    centres: storeMatrix(scope, values, cols),
    origin: scope.arrayOf(Float64Array, origin),
    narrowOrigin: isNarrow ? scope.arrayOf(Float32Array, origin) : 0,
    scale,
    halfSquares: scope.arrayOf(
      Float32Array,
      squares.map((square) => (square * scale * scale) / 2),
    ),
    probes,
    labels,
    failed: false,
  });
  const cost = 2 * countNonZeros(factors) + 8 * cols + 8 * probes * squares.length + 50;
  return [job(assignByChain, task, rows.fields.rows, cost, chunkSize(cost, CHAIN_ROWS)), task];
}

/** Runs that job. It checks the rows too, which messages call `name`. */
export function* assignThroughChain(
  scope: Scope,
  centres: FactoredCentres,
  [rows, name]: [DenseMatrix, string],
  labels: Block<Int32Array>,
  probes = 1,
): Work {
  const release = scope.mark();
  const [assignment, task] = chainAssignment(scope, centres, rows, labels, probes);
  yield assignment;
  // The summary finds the value to blame, and throws.
  if (task.read('failed')) yield* summarize(scope, rows, name);
  release();
}
