// The eigenvectors of a Laplacian's k smallest eigenvalues. Each connected component gives one of
// eigenvalue 0 exactly; the solver looks only for the rest.

import { type DenseMatrix, allocateMatrix } from '../../core/data/dense.js';
import type { SparseMatrix } from '../../core/data/sparse.js';
import { embedRows } from '../../generated/spectral.js';
import { EmbedRowsTask, SparseMatrix as Layout } from '../../generated/structs.js';
import { type SymmetricOperator, blockEigen } from '../../core/linalg/block-eigen.js';
import { Random } from '../../core/linalg/random.js';
import { multiplySparse } from '../../core/linalg/sparse-product.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type Laplacian, mixing } from './laplacian.js';
import type { SpectralSettings } from './options.js';

/** Dividing by the root of a degree below this share of the mean would magnify the solver's error. */
const LEAST_DEGREE_SHARE = 1e-6;

export interface Embedding {
  /** Float64, with a column for each eigenvalue. */
  matrix: DenseMatrix;
  eigenvalues: number[];
  converged: boolean;
  iterations: number;
}

/** The unit null vectors of the `count` components with the most rows, as columns. */
function nullVectors(scope: Scope, laplacian: Laplacian, count: number): SparseMatrix {
  const { size, degrees, membership, components, normalized } = laplacian;
  const massOf = (row: number) => (normalized && degrees[row]) || 1;
  const [sizes, masses] = [new Int32Array(components), new Float64Array(components)];
  for (let row = 0; row < size; row++) {
    sizes[membership[row]]++;
    masses[membership[row]] += massOf(row);
  }
  const order = Array.from(sizes.keys()).sort((a, b) => sizes[b] - sizes[a]);
  const columns = new Int32Array(components).fill(-1);
  for (let column = 0; column < count; column++) columns[order[column]] = column;

  const [data, indices] = [new Float64Array(size), new Int32Array(size)];
  const indptr = new Int32Array(size + 1);
  for (let row = 0, entries = 0; row < size; row++) {
    indices[entries] = columns[membership[row]];
    data[entries] = Math.sqrt(massOf(row) / masses[membership[row]]);
    if (indices[entries] >= 0) entries++;
    indptr[row + 1] = entries;
  }
  return scope.struct(Layout, {
    data: scope.arrayOf(Float64Array, data),
    indices: scope.arrayOf(Int32Array, indices),
    indptr: scope.arrayOf(Int32Array, indptr),
    rows: size,
    cols: count,
    wide: true,
  });
}

/** L + shift Z Z^T, which moves the null vectors Z to just past the far end of the spectrum. */
function deflate(scope: Scope, laplacian: Laplacian, nulls: SparseMatrix): SymmetricOperator {
  const { size, cost, normalized, degrees } = laplacian;
  const shift = 2.02 * (normalized ? 1 : degrees.reduce((a, b) => Math.max(a, b)));
  function* apply(block: DenseMatrix, out: DenseMatrix): Work {
    yield* laplacian.apply(block, out);
    const overlaps = allocateMatrix(scope, nulls.fields.cols, block.fields.cols);
    yield* multiplySparse(scope, nulls, block, overlaps, { transposeLeft: true });
    yield* multiplySparse(scope, nulls, overlaps, out, { scale: shift, keep: 1 });
  }
  return { size, cost: cost + 16 * size, apply };
}

/** Turns eigenvectors of the symmetric form into those of the random walk (Shi and Malik, 2000). */
function* divideByRootDegrees(scope: Scope, degrees: Float64Array, matrix: DenseMatrix): Work {
  const least = (LEAST_DEGREE_SHARE * degrees.reduce((a, b) => a + b)) / degrees.length || 1;
  const factors = degrees.map((degree) => 1 / Math.sqrt(Math.max(degree, least)));
  yield mixing(scope, matrix, scope.arrayOf(Float64Array, factors), matrix);
}

export function* embed(
  scope: Scope,
  laplacian: Laplacian,
  { k, seed, eigenTolerance: tolerance, maxEigenIterations: maxIterations }: SpectralSettings,
  report: (iteration: number, fraction: number) => void,
): Work<Embedding> {
  const { size, components, normalized, degrees } = laplacian;
  const known = Math.min(components, k);
  const matrix = allocateMatrix(scope, size, k);
  const release = scope.mark();
  yield;
  const nulls = nullVectors(scope, laplacian, known);
  yield;
  // Residuals fall about geometrically.
  const onIteration = (iteration: number, residual: number) =>
    report(iteration, Math.min(Math.log(residual) / Math.log(tolerance) || 0, 1));
  const options = { tolerance, maxIterations, onIteration, random: new Random(seed) };
  const { values, vectors, converged, iterations } =
    known === k
      ? { values: [], vectors: allocateMatrix(scope, size, 0), converged: true, iterations: 0 }
      : yield* blockEigen(scope, deflate(scope, laplacian, nulls), {
          count: k - known,
          end: 'smallest',
          ...options,
        });
  const task = scope.struct(EmbedRowsTask, { nulls, others: vectors, out: matrix });
  yield job(embedRows, task, size, 8 * k + 50);
  if (normalized) yield* divideByRootDegrees(scope, degrees, matrix);
  release();
  const unit = normalized ? 1 : laplacian.unit;
  const found = Array.from(values, (value) => Math.max(value, 0) * unit);
  const eigenvalues = [...new Array<number>(known).fill(0), ...found];
  return { matrix, eigenvalues, converged, iterations };
}
