// The eigenpairs at one end of an operator's spectrum, by a block Davidson method. The space grows by
// the residuals, which is block Lanczos. When that is slow and products are cheap beside the work on
// the basis, it grows by Chebyshev polynomials of the operator instead (Zhou and Saad). The block has
// a vector for each eigenvalue wanted, so a repeated one is found as often as it occurs.

import { type DenseMatrix, allocateMatrix, valuesOf } from '../data/dense.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { productOf } from './product.js';
import { Random } from './random.js';
import { SearchSpace, type SymmetricOperator } from './search-space.js';
import { combine, reshaped } from './vectors.js';

export type { SymmetricOperator };

/** Lanczos steps that bound the far end of the spectrum. */
const BOUNDING_STEPS = 20;
const MOST_DEGREE = 101;
/** The log of the most that a filter may favour one wanted eigenvector over another. */
const MOST_LOG_GAIN = 10;

export interface EigenOptions {
  /** From 1 to the operator's size. */
  count: number;
  /** Algebraically. Default 'largest'. */
  end?: 'largest' | 'smallest' | undefined;
  /** On |A x - value x|, as a share of the largest magnitude among the Ritz values. Default 1e-8. */
  tolerance?: number | undefined;
  /** Default 1000. */
  maxIterations?: number | undefined;
  /** Draws the starting vectors. Default: a fixed seed. */
  random?: Random | undefined;
  /** Called at each iteration with the largest residual, on the scale of `tolerance`. */
  onIteration?: ((iteration: number, residual: number) => void) | undefined;
}

export interface Eigenpairs {
  /** From the chosen end inwards. */
  values: Float64Array;
  /** Float64, with an orthonormal column per value. It is all that stays allocated. */
  vectors: DenseMatrix;
  /** |A x - value x| for each pair. */
  residuals: Float64Array;
  converged: boolean;
  iterations: number;
}

/** A Chebyshev polynomial that stays within 1 between two eigenvalues, and grows fast outside. */
interface Filter {
  degree: number;
  centre: number;
  radius: number;
}

/** Plans to damp all from `floor` up to the Ritz values not worth keeping. `values` descend. */
function planFilter(
  values: Float64Array,
  count: number,
  kept: number,
  floor: number,
  mostDegree: number,
): Filter {
  const last = values[count - 1];
  // Nearer than this to the last value wanted, the polynomial has not begun to grow.
  const margin = (last - floor) / mostDegree ** 2;
  const cut = Math.min(values[Math.min(kept, values.length) - 1], last - margin);
  const [centre, radius] = [(cut + floor) / 2, (cut - floor) / 2];
  // The degree is kept under MOST_LOG_GAIN / acosh(1 + lead). A square root bounds the acosh, and
  // is the same in every engine.
  const lead = (values[0] - cut) / radius;
  const degree = Math.min(mostDegree, MOST_LOG_GAIN / Math.sqrt(2 * lead));
  // An odd degree does no harm to eigenvectors just beyond the floor: it turns them round.
  return { degree: 2 * Math.floor((degree - 1) / 2) + 1, centre, radius };
}

/** Applies the filter, as a polynomial in sign * A, to the columns of `block`. */
function* applyFilter(
  scope: Scope,
  operator: SymmetricOperator,
  sign: number,
  { degree, centre, radius }: Filter,
  block: DenseMatrix,
): Work {
  const release = scope.mark();
  const { rows, cols } = block.fields;
  const image = allocateMatrix(scope, rows, cols);
  let [current, previous] = [block, allocateMatrix(scope, rows, cols)];
  for (let step = 0; step < degree; step++) {
    const releaseStep = scope.mark();
    yield* operator.apply(current, image);
    const factor = (step ? 2 : 1) / radius;
    yield* combine(
      scope,
      previous,
      step ? -1 : 0,
      [sign * factor, image],
      [-centre * factor, current],
    );
    [current, previous] = [previous, current];
    releaseStep();
  }
  if (current !== block) yield* combine(scope, block, 0, [1, current]);
  release();
}

function* randomize(scope: Scope, block: DenseMatrix, random: Random): Work {
  const length = block.fields.rows * block.fields.cols;
  for (let first = 0; first < length; first += 65536) {
    const values = valuesOf(scope, block).subarray(first, first + 65536);
    for (let i = 0; i < values.length; i++) values[i] = random.bits() / 2 ** 31 - 1;
    yield;
  }
}

function* columnNorms(scope: Scope, block: DenseMatrix): Work<number[]> {
  const { cols } = block.fields;
  const gram = valuesOf(scope, yield* productOf(scope, block, block, { transposeLeft: true }));
  return Array.from({ length: cols }, (_, j) => Math.sqrt(gram[j * cols + j]));
}

/** A value that the eigenvalues of sign * A are unlikely to lie below. */
function* estimateFloor(
  scope: Scope,
  operator: SymmetricOperator,
  sign: number,
  random: Random,
): Work<number> {
  const release = scope.mark();
  const end = sign > 0 ? 'smallest' : 'largest';
  const options = {
    count: 1,
    end,
    tolerance: 1e-3,
    maxIterations: BOUNDING_STEPS,
    random,
  } as const;
  const { values, residuals } = yield* blockEigen(scope, operator, options);
  release();
  return sign * values[0] - residuals[0];
}

/** Takes memory for about 12 * count + 40 vectors. */
export function* blockEigen(
  scope: Scope,
  operator: SymmetricOperator,
  options: EigenOptions,
): Work<Eigenpairs> {
  const { count, tolerance = 1e-8, maxIterations = 1000, random = new Random(0) } = options;
  const { size } = operator;
  if (!(count >= 1 && count <= size))
    throw new RangeError(`An operator of size ${size} does not have ${count} eigenvalues.`);
  const sign = options.end === 'smallest' ? -1 : 1;
  const capacity = Math.min(size, 4 * count + 16);
  const kept = Math.ceil(1.5 * count) + 4;
  const bytes = 8 * (size * (2 * capacity + kept + 3 * count) + 3 * capacity ** 2);
  scope.requireRoom(
    bytes,
    `Finding ${count} eigenvectors of length ${size}`,
    'Ask for fewer, or use fewer rows.',
  );
  const vectors = allocateMatrix(scope, size, count);
  const release = scope.mark();
  const space = new SearchSpace(scope, operator, sign, capacity);
  const block = reshaped(scope, vectors, size, count);
  const ranks = Array.from({ length: count }, (_, rank) => rank);
  // A filter is worth a few times the work that the basis takes for each new vector.
  const mostDegree = Math.min(MOST_DEGREE, (200 * size * capacity) / (operator.cost + 16 * size));

  while (space.size < count) {
    const releaseStep = scope.mark();
    block.set('cols', count - space.size);
    yield* randomize(scope, block, random);
    yield* space.grow(block);
    releaseStep();
  }
  let [iterations, norm, floor] = [0, 0, NaN];
  let errors: number[];
  for (;;) {
    const releaseStep = scope.mark();
    const lowest = space.values[space.size - 1];
    norm = Math.max(norm, Math.abs(space.values[0]), Math.abs(lowest));
    yield* space.residuals(ranks, norm || 1, block);
    const norms = (errors = yield* columnNorms(scope, block));
    const open = ranks.filter((rank) => !(norms[rank] <= tolerance));
    options.onIteration?.(iterations, Math.max(...errors));
    if (open.length === 0 || space.size === size || iterations >= maxIterations) break;
    iterations++;

    let filter: Filter | undefined;
    if (iterations > BOUNDING_STEPS && mostDegree >= 5) {
      if (Number.isNaN(floor)) floor = yield* estimateFloor(scope, operator, sign, random);
      floor = Math.min(floor, lowest - 0.01 * (space.values[0] - lowest));
      filter = planFilter(space.values, count, kept, floor, mostDegree);
    }
    if (filter && filter.degree > 1) {
      yield* space.vectors(open, block);
      yield* applyFilter(scope, operator, sign, filter, block);
    } else if (open.length < count) yield* space.residuals(open, norm || 1, block);
    if (capacity < size && space.size + open.length > capacity) yield* space.restart(kept, open);
    // Nothing new is left when the tolerance is below the rounding error of the products.
    if (!(yield* space.grow(block))) break;
    releaseStep();
  }
  yield* space.vectors(ranks, vectors);
  release();
  return {
    values: space.values.slice(0, count).map((value) => sign * value),
    vectors,
    residuals: Float64Array.from(errors, (error) => error * (norm || 1)),
    converged: errors.every((error) => error <= tolerance),
    iterations,
  };
}
