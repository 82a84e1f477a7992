import { dotVectors } from '../../generated/divisive.js';
import { wideBlockOf } from '../../core/data/dense.js';
import { type SymmetricOperator, blockEigen } from '../../core/linalg/block-eigen.js';
import { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Leaf, Space } from './leaf.js';
import { normalize } from './members.js';

/** At 1e-3 the trees of the papers are no longer reproduced. */
const RESIDUAL = 1e-5;
const MOST_STEPS = 100;

export interface Principal {
  /** Of length 1, with its largest value positive. */
  direction: Float64Array;
  /** The part of the leaf's scatter that lies along it. */
  scatter: number;
  products: number;
  converged: boolean;
}

/** The leading principal direction of a leaf whose scatter is not 0. */
export function* findPrincipal(
  scope: Scope,
  { count, scatter }: Leaf,
  space: Space,
  seed: number,
): Work<Principal> {
  const { width } = space;
  const release = scope.mark();
  const direction = scope.array(Float64Array, width);
  // X^T X and X X^T have the same leading eigenvalue, and the solver's own work follows the size.
  const isOverRows = 2 * count < width;
  let products = 0;
  const operator: SymmetricOperator = {
    size: isOverRows ? count : width,
    cost: 2 * space.cost,
    *apply(block, image) {
      const [data, out] = [wideBlockOf(scope, block), wideBlockOf(scope, image)];
      products++;
      if (!isOverRows) return yield* space.applyScatter(data, scatter, out);
      yield* space.combine(data, scatter, direction);
      yield* space.project(direction, scope.call(dotVectors, space.mean, direction, width), out);
    },
  };
  const options = {
    count: 1,
    tolerance: RESIDUAL,
    maxIterations: MOST_STEPS,
    random: new Random(seed),
  };
  const { values, vectors, converged } = yield* blockEigen(scope, operator, options);
  // The last product also leaves exactly 0 in a column that does not vary, however large it is.
  if (isOverRows) yield* space.combine(wideBlockOf(scope, vectors), scatter, direction);
  else yield* space.applyScatter(wideBlockOf(scope, vectors), scatter, direction);
  normalize(scope, direction, width, direction);
  const found = direction.load();
  release();
  return { direction: found, scatter: values[0] * scatter, products, converged };
}
