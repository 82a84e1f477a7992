// A client's part in one product of Lanczos's method.

import { loadMatrix, storeMatrix } from '../../../core/data/dense.js';
import { type Factor, gramProduct } from '../../../methods/federated/factor.js';
import { productOf } from '../../../core/linalg/product.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Scope } from '../../../core/runtime/scope.js';
import { arrayOf, requireInMessage } from '../../../core/runtime/shards.js';
import { clientStep } from './client.js';

function productStep(
  name: string,
  lengthOf: (factor: Factor) => number,
  apply: (scope: Scope, factor: Factor, vector: Float64Array) => Work<Float64Array>,
) {
  const rules = { vector: arrayOf<Float64Array>(Float64Array) };
  return clientStep<{ vector: Float64Array }, Float64Array>(
    name,
    rules,
    (scope, factor, { vector }) => {
      requireInMessage(vector.length === lengthOf(factor), `a vector of ${lengthOf(factor)}`);
      return apply(scope, factor, vector);
    },
  );
}

function timesFeatures(transposeLeft: boolean) {
  return function* (scope: Scope, factor: Factor, vector: Float64Array): Work<Float64Array> {
    const features = yield* factor.features();
    const column = storeMatrix(scope, vector, 1);
    return loadMatrix(scope, yield* productOf(scope, features, column, { transposeLeft }));
  };
}

/** With CEM: W^T (W c). */
export const gramStep = productStep(
  'federated.gram',
  ({ featureCount, kept }) => featureCount + kept.fields.cols,
  function* (scope, factor, vector) {
    return yield* gramProduct(scope, yield* factor.features(), factor.kept, vector);
  },
);

/** Without CEM: A^T c, from a value for each row, and then A h, which has one for each row. */
export const projectStep = productStep(
  'federated.project',
  ({ kept }) => kept.fields.rows,
  timesFeatures(true),
);

export const expandStep = productStep(
  'federated.expand',
  ({ featureCount }) => featureCount,
  timesFeatures(false),
);
