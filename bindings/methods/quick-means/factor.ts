// One factor of palm4MSA in Wasm memory.

import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { type SparseMatrix, readSparse, viewIndptr, viewSparse } from '../../core/data/sparse.js';
import { transposeFactor } from '../../generated/quick-means.js';
import { SparseMatrix as Layout } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import type { Scope } from '../../core/runtime/scope.js';

/** Float64. */
export interface Entries {
  matrix: SparseMatrix;
  transposed: SparseMatrix;
  count: number;
}

function allocateSparse(scope: Scope, rows: number, cols: number, capacity: number): SparseMatrix {
  // Values are scaled in pairs, and a transpose is counted in one more place than it needs.
  const data = scope.array(Float64Array, capacity + 1);
  const indices = scope.array(Int32Array, capacity);
  return scope.struct(Layout, {
    data,
    indices,
    indptr: scope.zeroed(Int32Array, rows + 2),
    rows,
    cols,
    wide: true,
  });
}

export function emptyMatrix(rows: number, cols: number): CsrMatrix {
  return {
    data: new Float64Array(0),
    indices: new Int32Array(0),
    indptr: new Int32Array(rows + 1),
    rows,
    cols,
  };
}

export function identityMatrix(size: number): CsrMatrix {
  const indptr = Int32Array.from({ length: size + 1 }, (_, i) => i);
  return {
    data: new Float64Array(size).fill(1),
    indices: indptr.slice(0, size),
    indptr,
    rows: size,
    cols: size,
  };
}

/** It has two sets of entries, so that the best iterate is kept without a copy. */
export class Factor {
  /** The row's and the column's quota are this over the number of rows and of columns. */
  budget = 0;
  current: Entries;
  /** What one sweep leaves for the next: the projection's cuts, and eigenvectors. */
  readonly cuts: Block<Int32Array>;
  readonly leftVector: Block<Float64Array>;
  readonly rightVector: Block<Float64Array>;
  private best: Entries;
  private readonly sets: Entries[];

  constructor(
    private readonly scope: Scope,
    readonly rows: number,
    readonly cols: number,
    capacity: number,
  ) {
    this.sets = [0, 1].map(() => ({
      matrix: allocateSparse(scope, rows, cols, capacity),
      transposed: allocateSparse(scope, cols, rows, capacity),
      count: 0,
    }));
    this.current = this.best = this.sets[0];
    this.cuts = scope.zeroed(Int32Array, rows + cols);
    this.leftVector = scope.zeroed(Float64Array, rows);
    this.rightVector = scope.zeroed(Float64Array, rows);
  }

  /** Takes the entries of a matrix, or of its transpose. */
  write(source: CsrMatrix, transpose = false): void {
    const { scope, current } = this;
    const [to, mirror] = transpose
      ? [current.transposed, current.matrix]
      : [current.matrix, current.transposed];
    viewIndptr(scope, to).set(source.indptr);
    const { data, indices } = viewSparse(scope, to);
    data.set(source.data);
    indices.set(source.indices);
    current.count = data.length;
    scope.call(transposeFactor, to, mirror);
  }

  read(transpose = false): CsrMatrix {
    return readSparse(this.scope, transpose ? this.current.transposed : this.current.matrix);
  }

  /** Makes `current` a set that may be overwritten. */
  advance(): Entries {
    return (this.current = this.sets[this.best === this.sets[0] ? 1 : 0]);
  }

  keepAsBest(): void {
    this.best = this.current;
  }

  restoreBest(): void {
    this.current = this.best;
  }
}
