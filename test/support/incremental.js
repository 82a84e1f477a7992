import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { Assigner } from '../../bindings/methods/incremental/assigner.ts';
import { makePoints } from '../../bindings/methods/incremental/points.ts';

export const flat = (rows) => Float64Array.from(rows.flat());

export function* openFrame(scope, rows, norm, weights) {
  const data = yield* loadDataset(scope, describeDense(rows, 'data'), weights);
  const points = yield* makePoints(scope, data.matrix, norm, { weights: data.weights.values });
  return { scope, data, points, assigner: new Assigner(scope, points) };
}

/** Leaves the frame's assigner at these centres. */
export function* stageAt({ assigner }, centres) {
  const inertia = yield* assigner.assign(centres);
  const clusters = yield* assigner.survey();
  return { centres, inertia, clusters, count: clusters.length };
}
