import { type DenseMatrix, allocateMatrix } from '../data/dense.js';
import { type SparseMatrix, countEntries, meanLength } from '../data/sparse.js';
import { multiplySparseRows, scatterSparseRows, sumSlices } from '../../generated/linalg.js';
import { ScatterProductTask, SliceSumTask, SparseProductTask } from '../../generated/structs.js';
import { type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { ProductOptions } from './product.js';

/** The copies of a transposed product that threads add to, and the values that they may hold. */
const MOST_PARTS = 8;
const MOST_PART_VALUES = 2 ** 22;

/**
 * out = scale * sparse * dense + keep * out. `dense` and `out` have one precision, which is that of
 * the arithmetic, and do not overlap. A transposed product takes memory for at least one more `out`.
 */
export function* multiplySparse(
  scope: Scope,
  sparse: SparseMatrix,
  dense: DenseMatrix,
  out: DenseMatrix,
  { transposeLeft = false, scale = 1, keep = 0 }: Omit<ProductOptions, 'transposeRight'> = {},
): Work {
  const { rows, cols, wide } = out.fields;
  const { rows: height, cols: width } = sparse.fields;
  const [lines, depth] = transposeLeft ? [width, height] : [height, width];
  if (
    lines !== rows ||
    depth !== dense.fields.rows ||
    cols !== dense.fields.cols ||
    wide !== dense.fields.wide
  ) {
    throw new RangeError('The matrices of a sparse product differ in shape or precision.');
  }
  const release = scope.mark();
  const rowCost = (meanLength(scope, sparse) + 2) * (16 + cols * (wide ? 4 : 2));
  if (transposeLeft) {
    const runRows = chunkSize(rowCost / 2);
    // A part must take many more additions than it has rows, to pay for clearing and summing it.
    const worthwhile = Math.min(
      countEntries(scope, sparse) / (4 * rows + 1),
      MOST_PART_VALUES / (rows * cols),
      height / runRows,
    );
    const slices = Math.max(1, Math.min(MOST_PARTS, Math.floor(worthwhile)));
    const parts = allocateMatrix(scope, slices * rows, cols, wide).fields.data;
    const task = scope.struct(ScatterProductTask, {
      sparse,
      dense,
      parts,
      scale,
      firstRow: 0,
      runRows,
    });
    for (let first = 0; first === 0 || first < height; first += slices * runRows) {
      task.set('firstRow', first);
      yield job(scatterSparseRows, task, slices, rowCost * Math.min(runRows, height), 1);
    }
    const sum = scope.struct(SliceSumTask, { parts, slices, out, keep });
    yield job(sumSlices, sum, rows * cols, 4 * slices + 16);
  } else {
    const task = scope.struct(SparseProductTask, { sparse, dense, out, scale, keep });
    yield job(multiplySparseRows, task, rows, rowCost);
  }
  release();
}
