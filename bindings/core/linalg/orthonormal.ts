import { type DenseMatrix, valuesOf } from '../data/dense.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { multiply, productOf } from './product.js';
import { symmetricEigen } from './symmetric-eigen.js';
import { rowRange, transpose } from './vectors.js';

/** A direction with less than this share of a unit column's square is rounding noise. */
const DEPENDENT = 1e-13;

/** A pass that leaves every direction this share of its square loses too little to need another. */
const WELL_KEPT = 0.05;

/**
 * Removes from the columns of `block` their part in the rows of `basis`. Returns the rows of
 * coefficients that combine what is left into orthonormal vectors, found from the eigenvectors of the
 * scaled Gram matrix (Stathopoulos and Wu's SVQB), and the least share of its square that one kept.
 */
function* separate(
  scope: Scope,
  basis: DenseMatrix,
  block: DenseMatrix,
  leastShare: number,
): Work<[mix: DenseMatrix, share: number]> {
  const { cols } = block.fields;
  const overlap = yield* productOf(scope, basis, block);
  yield* multiply(scope, basis, overlap, block, { transposeLeft: true, scale: -1, keep: 1 });
  const mix = yield* productOf(scope, block, block, { transposeLeft: true });
  const gram = valuesOf(scope, mix);
  const squares = Array.from({ length: cols }, (_, j) => gram[j * cols + j]);
  const removed = new Float64Array(cols);
  valuesOf(scope, overlap).forEach((value, i) => (removed[i % cols] += value * value));
  const shares = squares.map((square, j) => square && square / (square + removed[j]));
  const scales = squares.map((square, j) => (shares[j] > leastShare ? 1 / Math.sqrt(square) : 0));
  for (let i = 0; i < gram.length; i++)
    gram[i] = gram[i] * scales[i % cols] * scales[Math.floor(i / cols)];
  const values = (yield* symmetricEigen(scope, mix)).filter(
    (value) => value > Math.max(DEPENDENT, leastShare),
  );
  mix.set('rows', values.length);
  const rows = valuesOf(scope, mix);
  for (let i = 0; i < rows.length; i++)
    rows[i] *= scales[i % cols] / Math.sqrt(values[Math.floor(i / cols)]);
  return [mix, Math.min(...shares) * Math.min(...values)];
}

/**
 * Extends the first `size` rows of `basis`, which are orthonormal, by what is new in the columns of
 * `block`, as far as there is room. Returns how many rows it added; `block` then has those as its
 * columns. Both are float64.
 */
export function* extendBasis(
  scope: Scope,
  basis: DenseMatrix,
  size: number,
  block: DenseMatrix,
): Work<number> {
  const release = scope.mark();
  const known = rowRange(scope, basis, 0, size);
  let count = 0;
  // The second pass starts from unit vectors, so one that shrinks again was noise.
  for (const leastShare of [0, WELL_KEPT]) {
    const [mix, share] = yield* separate(scope, known, block, leastShare);
    count = Math.min(mix.fields.rows, basis.fields.rows - size);
    const added = rowRange(scope, basis, size, count);
    yield* multiply(scope, rowRange(scope, mix, 0, count), block, added, { transposeRight: true });
    block.set('cols', count);
    yield* transpose(scope, added, block);
    if (count === 0 || share > WELL_KEPT) break;
  }
  release();
  return count;
}
