// One k-means problem on sparse rows, by distance or by cosine: its centres, and how they move.

import type { SparseDataset } from '../../core/data/sparse-dataset.js';
import {
  type SparseMatrix,
  countEntries,
  meanLength,
  viewIndptr,
  viewSparse,
} from '../../core/data/sparse.js';
import { makeSet, makeSpace, pairCost, surveying } from '../../core/distance/sparse-space.js';
import { fillInt32, sumValues } from '../../generated/core.js';
import {
  adoptDrafts,
  applySparseMoves,
  draftCentres,
  markStale,
  measureSparseCosts,
  placeDrafts,
} from '../../generated/sparse.js';
import {
  SparseMatrix as Layout,
  SparseCosts,
  type SparseSpace,
  SparseUpdate,
} from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { GrowingBlock } from '../../core/runtime/growing.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { Clusters } from '../clusters.js';

/** Running sums take 16 bytes for each centre and column. */
const MOST_RUNNING_CELLS = 2 ** 22;

/**
 * How often rows can join or leave running sums before one could round, which would leave a trace
 * where a centre should have a zero. Each move adds at most 2^-53 of the largest possible sum to the
 * low part, which is a multiple of 2^-53 of the smallest value. 0 if such sums would not pay.
 */
function countExactMoves(scope: Scope, data: SparseDataset, k: number): number {
  const { matrix, rows, weights, summary } = data;
  const cells = k * matrix.fields.cols;
  if (cells > Math.min(MOST_RUNNING_CELLS, 2 * countEntries(scope, matrix))) return 0;
  const heaviest = weights.values?.view()[weights.heaviestRow] ?? 1;
  if (heaviest !== 1 || weights.spread !== 1) return 0;
  const moves = 2 ** 52 / (rows * (summary.largest / summary.smallest));
  return moves >= 4 * rows ? moves : 0;
}

export class SparseProblem {
  readonly clusters: Clusters;
  /** For the strategy to fill. */
  readonly labels: Block<Int32Array>;
  /** Float64 and canonical, in the columns of the data's matrix. Its arrays move as it grows. */
  readonly centres: SparseMatrix;
  /** The rows and the centres, always surveyed. */
  readonly space: Struct<SparseSpace>;
  /** Each centre's squared movement in the last update; 0 only if no bit changed. */
  readonly shifts: Block<Float64Array>;
  private readonly state: Struct<SparseUpdate>;
  private readonly values: GrowingBlock<Float64Array>;
  private readonly columns: GrowingBlock<Int32Array>;
  private readonly exactMoves: number;
  private movesMade = 0;

  /** `largest` is the largest magnitude in any row or starting centre. */
  static *open(
    scope: Scope,
    data: SparseDataset,
    k: number,
    range: { cosine: boolean; largest: number },
  ): Work<SparseProblem> {
    const problem = new SparseProblem(scope, data, k, range);
    yield surveying(scope, problem.space.fields.rows);
    return problem;
  }

  private constructor(
    readonly scope: Scope,
    readonly data: SparseDataset,
    readonly k: number,
    range: { cosine: boolean; largest: number },
  ) {
    const { matrix, rows, weights } = data;
    const makeCentres = () => {
      const [indptr, { cols }] = [scope.zeroed(Int32Array, k + 1), matrix.fields];
      return scope.struct(Layout, { data: 0, indices: 0, indptr, rows: k, cols, wide: true });
    };
    this.clusters = new Clusters(scope, rows, k, weights.values);
    this.labels = this.clusters.labels;
    this.centres = makeCentres();
    this.values = new GrowingBlock(scope, Float64Array);
    this.columns = new GrowingBlock(scope, Int32Array);
    this.space = makeSpace(
      scope,
      makeSet(scope, matrix),
      makeSet(scope, this.centres, true),
      range,
    );
    this.shifts = scope.zeroed(Float64Array, k);
    this.exactMoves = countExactMoves(scope, data, k);
    this.state = scope.struct(SparseUpdate, {
      space: this.space,
      membership: this.clusters.membership,
      sums: this.exactMoves && scope.array(Float64Array, 2 * k * (matrix.fields.cols + 1)),
      stale: scope.zeroed(Uint8Array, k),
      drafts: makeCentres(),
      lengths: scope.array(Int32Array, k),
      shifts: this.shifts,
    });
  }

  /** Puts the centres on these rows of a matrix with the data's columns. */
  *placeCentres(matrix: SparseMatrix, rows: Int32Array): Work {
    const { scope, centres } = this;
    const { indptr } = viewSparse(scope, matrix);
    const entries = this.layOutCentres(rows.map((row) => indptr[row + 1] - indptr[row]));
    placeArrays(centres, this.values.reserve(entries), this.columns.reserve(entries));
    const [from, to] = [viewSparse(scope, matrix), viewSparse(scope, centres)];
    rows.forEach((row, centre) => {
      const [first, end] = [from.indptr[row], from.indptr[row + 1]];
      to.data.set(from.data.subarray(first, end), to.indptr[centre]);
      to.indices.set(from.indices.subarray(first, end), to.indptr[centre]);
    });
    yield surveying(scope, this.space.fields.centres);
  }

  /** Notes the clusters that the labels have changed: all that have rows, if `fresh`. */
  *follow(fresh: boolean): Work {
    const { scope, clusters, state, k } = this;
    const { matrix, rows } = this.data;
    const { sums } = state.fields;
    if (fresh) clusters.empty();
    let moves = clusters.listMoves(0, rows);
    scope.call(markStale, state);
    if (!sums) return;
    this.movesMade += moves;
    if (fresh || this.movesMade > this.exactMoves) {
      scope.call(fillInt32, sums, 4 * k * (matrix.fields.cols + 1), 0);
      clusters.empty();
      this.movesMade = moves = clusters.listMoves(0, rows);
    }
    yield job(applySparseMoves, state, k, (moves / k) * (60 * meanLength(scope, matrix) + 100));
  }

  /**
   * Gives each empty cluster the row farthest from its centre, and moves the centres to their means.
   * Returns their summed squared movement. The labels stay.
   */
  *update(): Work<number> {
    const { scope, clusters, state, centres, k } = this;
    const { matrix, rows } = this.data;
    const restoreLabels = clusters.hasEmpty() ? yield* this.lendFarRows() : undefined;
    yield;
    clusters.empty();
    clusters.listMoves(0, rows);
    restoreLabels?.();
    yield;
    const most = scope.call(placeDrafts, state);
    const [values, columns] = [this.values.reserve(most), this.columns.reserve(most)];
    const release = scope.mark();
    placeArrays(
      state.fields.drafts,
      scope.array(Float64Array, most),
      scope.array(Int32Array, most),
    );
    const cost = (100 * meanLength(scope, matrix) * rows) / k + matrix.fields.cols + 200;
    yield job(draftCentres, state, k, cost);
    const entries = this.layOutCentres(scope.blockAt(Int32Array, state.fields.lengths, k).view());
    placeArrays(centres, values, columns);
    yield job(adoptDrafts, state, k, (40 * entries) / k + matrix.fields.cols / 2 + 100);
    release();
    return scope.call(sumValues, this.shifts, k);
  }

  /** The weighted sum of squared distances to the rows' centres; for cosines, twice 1 - cosine. */
  *measureCost(squares?: Block<Float64Array>): Work<number> {
    const { scope, space } = this;
    const { rows } = this.data;
    const release = scope.mark();
    const weighted = scope.array(Float64Array, rows);
    const { membership } = this.clusters;
    const fields = { space, membership, squares: squares ?? weighted, weighted };
    yield job(measureSparseCosts, scope.struct(SparseCosts, fields), rows, pairCost(scope, space));
    const total = scope.call(sumValues, weighted, rows);
    release();
    return total;
  }

  private *lendFarRows(): Work<() => void> {
    const release = this.scope.mark();
    const squares = this.scope.array(Float64Array, this.data.rows);
    yield* this.measureCost(squares);
    const restoreLabels = this.clusters.lendFarRows(squares);
    release();
    yield* this.follow(false);
    return restoreLabels;
  }

  /** Sets the centres' `indptr`, and returns their entries. */
  private layOutCentres(lengths: Int32Array): number {
    const indptr = viewIndptr(this.scope, this.centres);
    lengths.forEach((length, centre) => (indptr[centre + 1] = indptr[centre] + length));
    return indptr[this.k];
  }
}

function placeArrays(
  matrix: SparseMatrix,
  values: Block<Float64Array>,
  columns: Block<Int32Array>,
): void {
  matrix.set('data', values);
  matrix.set('indices', columns);
}
