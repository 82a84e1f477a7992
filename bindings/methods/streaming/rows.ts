// Checked rows outside Wasm memory, dense or sparse.

import { requireScale } from '../../core/data/dataset.js';
import { loadMatrix } from '../../core/data/dense.js';
import { type Source, copyAsDense, copyAsSparse } from '../../core/data/either-form.js';
import type { FlatMatrix } from '../../core/data/input.js';
import { checkSparse } from '../../core/data/sparse-dataset.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { readSparse } from '../../core/data/sparse.js';
import { summarize } from '../../core/data/summary.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

export type Rows = FlatMatrix | CsrMatrix;

export function isCsr(rows: Rows): rows is CsrMatrix {
  return 'indptr' in rows;
}

export function sourceOf(matrix: Rows, name: string): Source {
  if (isCsr(matrix)) return { name, ...matrix };
  return { name, rows: matrix.rows, cols: matrix.cols, values: matrix.data, nested: false };
}

/** Copies rows before its first yield, checks them, and returns them in the form asked for. */
export function* readRows(scope: Scope, source: Source, sparse: boolean): Work<Rows> {
  const { name, rows, cols } = source;
  if (sparse) {
    const matrix = copyAsSparse(scope, source);
    requireScale(name, (yield* checkSparse(scope, matrix, name)).largest);
    return readSparse(scope, matrix);
  }
  const matrix = copyAsDense(scope, source);
  requireScale(name, (yield* summarize(scope, matrix, name)).largest);
  const data = loadMatrix(scope, matrix);
  yield;
  // Adding 0 turns -0 into 0, as saving would.
  for (let i = 0; i < data.length; i++) data[i] += 0;
  return { data, rows, cols };
}
