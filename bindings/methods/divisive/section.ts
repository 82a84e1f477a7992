// The low-memory form of one section: its PDDP centres, and each row as a mix of the nearest few.

import { type DenseMatrix, allocateMatrix, storeMatrix, valuesOf } from '../../core/data/dense.js';
import type { FlatMatrix } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { type SparseMatrix, copySparse, viewIndptr } from '../../core/data/sparse.js';
import { searchNeighbors } from '../../core/distance/neighbors.js';
import { representRows, sumAtMembers } from '../../generated/divisive.js';
import { RepresentTask, SparseMatrix as SparseLayout } from '../../generated/structs.js';
import { productOf } from '../../core/linalg/product.js';
import { multiplySparse } from '../../core/linalg/sparse-product.js';
import { rowRange } from '../../core/linalg/vectors.js';
import { type Block, floatType } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type Growth, growTree } from './grow.js';
import type { Vector } from './leaf.js';
import type { LoadedRows } from './load-rows.js';
import { allRows, isSparseMatrix, rowCost, rowSetOf } from './members.js';
import { type RowSpace, rootLeaf } from './row-leaf.js';
import { stackDense, stackSparse } from './tree.js';

export interface SectionSettings extends Growth<RowSpace> {
  /** The most centres for each row. */
  terms: number;
  leastSquares: boolean;
  /** For dense rows: the point that `squares` are taken from. Default: the section's mean. */
  origin: Float64Array | undefined;
}

/** Plain JavaScript values, so that it outlives the scope that made it. */
export interface Section {
  centres: FlatMatrix | CsrMatrix;
  terms: number;
  /** `terms` centres and their coefficients for each row. */
  indices: Int32Array;
  coefficients: Float64Array;
  /** For each row, the squared distance of its mix from `origin`, or from 0 if it is sparse. */
  squares: Float64Array;
  origin: Float64Array | undefined;
  /** The summed squares of the rows, and of what their mixes leave out. */
  total: number;
  residual: number;
  /** The summed squared distance of the rows from the centres of their leaves. */
  scatter: number;
}

/** `count` rows from `first` on, sharing the matrix's values. */
export function sliceRows(
  scope: Scope,
  matrix: DenseMatrix | SparseMatrix,
  first: number,
  count: number,
): DenseMatrix | SparseMatrix {
  if (!isSparseMatrix(matrix)) return rowRange(scope, matrix, first, count);
  const { data, indices, cols, wide } = matrix.fields;
  const starts = viewIndptr(scope, matrix).slice(first, first + count + 1);
  const [skipped] = starts;
  return scope.struct(SparseLayout, {
    data: scope.blockAt(floatType(wide), data, starts[count]).part(skipped),
    indices: scope.blockAt(Int32Array, indices, starts[count]).part(skipped),
    indptr: scope.arrayOf(
      Int32Array,
      starts.map((start) => start - skipped),
    ),
    rows: count,
    cols,
    wide,
  });
}

type Prepared = Pick<RepresentTask, 'centres' | 'gram'> & { indices: Block<Int32Array> };

function* prepareDense(
  scope: Scope,
  matrix: DenseMatrix,
  { data, cols }: FlatMatrix,
  terms: number,
): Work<Prepared> {
  const centres = storeMatrix(scope, data, cols);
  const gram = yield* productOf(scope, centres, centres, { transposeRight: true });
  const { indices } = yield* searchNeighbors(scope, centres, matrix, terms);
  return { centres, gram, indices };
}

/** The centres of this one section are laid out by column, so a row's entries meet them all at once. */
function* prepareSparse(
  scope: Scope,
  matrix: SparseMatrix,
  vectors: Vector[],
  terms: number,
): Work<Prepared> {
  const { rows, cols } = matrix.fields;
  const count = vectors.length;
  scope.requireRoom(
    8 * cols * count,
    `A section with ${count} centres over ${cols} columns`,
    'Use more sections, each with fewer centres.',
  );
  const centres = allocateMatrix(scope, cols, count);
  const sparse = yield* stackSparse(vectors, { cols });
  const { data, indices, indptr } = sparse;
  for (let first = 0; first < cols * count; first += 2 ** 19) {
    valuesOf(scope, centres).fill(0, first, first + 2 ** 19);
    yield;
  }
  for (let centre = 0; centre < count; centre++) {
    const values = valuesOf(scope, centres);
    for (let p = indptr[centre]; p < indptr[centre + 1]; p++)
      values[indices[p] * count + centre] = data[p];
    yield;
  }
  const gram = allocateMatrix(scope, count, count);
  yield* multiplySparse(scope, copySparse(scope, { name: 'centres', ...sparse }), centres, gram);
  return { centres, gram, indices: scope.array(Int32Array, rows * terms) };
}

export function* compressSection(
  scope: Scope,
  loaded: LoadedRows,
  settings: SectionSettings,
): Work<Section> {
  const { matrix } = loaded;
  const { rows, cols } = matrix.fields;
  const release = scope.mark();
  const root = yield* rootLeaf(scope, matrix);
  const { values: mean } = yield* root.centre();
  const total = root.scatter + rows * mean.reduce((sum, value) => sum + value * value, 0);
  const { centres: vectors, nodes } = yield* growTree(scope, root, {
    ...settings,
    k: Math.min(settings.k, rows),
  });
  const terms = Math.min(settings.terms, vectors.length);
  const what = `Keeping ${terms} coefficients for each of ${rows} rows`;
  scope.requireRoom(12 * rows * terms, what, 'Use smaller sections, or fewer centres per row.');
  const isSparse = isSparseMatrix(matrix);
  const centres = isSparse ? yield* stackSparse(vectors, loaded) : stackDense(vectors, cols);
  const origin = isSparse ? undefined : (settings.origin ?? mean);
  const all = allRows(scope, matrix);
  const prepared = yield* isSparse
    ? prepareSparse(scope, matrix, vectors, terms)
    : prepareDense(scope, matrix, centres, terms);
  const coefficients = scope.array(Float64Array, rows * terms);
  const [squares, residuals] = [scope.array(Float64Array, rows), scope.array(Float64Array, rows)];
  const task = scope.struct(RepresentTask, {
    ...prepared,
    rows: rowSetOf(scope, all),
    terms,
    leastSquares: settings.leastSquares,
    origin: origin ? scope.arrayOf(Float64Array, origin) : 0,
    coefficients,
    squares,
    residuals,
  });
  const passes = isSparse ? vectors.length / 4 : 2 * terms;
  yield job(representRows, task, rows, (passes + 2) * rowCost(all) + 4 * terms * (terms + 10) ** 2);

  const section = {
    centres,
    terms,
    indices: prepared.indices.load(),
    coefficients: coefficients.load(),
    squares: squares.load(),
    origin,
    total,
    scatter: nodes.reduce((sum, { children, inertia }) => sum + (children ? 0 : inertia), 0),
    residual: scope.call(sumAtMembers, residuals, all.members, rows),
  };
  release();
  return section;
}
