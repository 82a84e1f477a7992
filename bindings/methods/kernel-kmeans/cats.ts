// CATS (Kang, Lim and Jung, "Scalable kernel k-means via centroid approximation"). In every iteration
// each centroid is projected on the span of a new sample of its own members.

import { storeMatrix, valuesOf } from '../../core/data/dense.js';
import type { Reporter } from '../../kmeans/lloyd.js';
import type { FeatureSpace } from '../../core/linalg/feature-space.js';
import { multiply, productOf } from '../../core/linalg/product.js';
import type { Random } from '../../core/linalg/random.js';
import { scaledEigenvectors } from '../../core/linalg/whitening.js';
import type { Work } from '../../core/runtime/job.js';
import type { KernelRun } from './fit.js';
import { listMembers } from './members.js';
import { NOWHERE, type Prototypes, assignRows, singleRows } from './prototypes.js';

export interface CatsSettings {
  sampleSize: number;
  window: number;
  varianceThreshold: number | undefined;
  maxIterations: number;
  tolerance: number;
}

/**
 * With M the sample's kernel matrix and b its mean kernel values with the members, the coefficients
 * solve M a = b. They are found as a correction to the sample's mean, so that dropping eigenvalues
 * can never leave them worse than it.
 */
export function* projectCentroid(
  space: FeatureSpace,
  members: Int32Array,
  sample: Int32Array,
): Work<{ coefficients: number[]; square: number }> {
  const { scope } = space;
  const release = scope.mark();
  const evenly = (count: number, share: number) =>
    storeMatrix(scope, new Float64Array(count).fill(share), 1);
  const size = sample.length;
  const points = yield* space.pick(sample);
  const among = yield* space.compareAmong(points);
  const coefficients = evenly(size, 1 / size);
  if (size < members.length) {
    const residual = yield* productOf(scope, among, coefficients, { scale: -1 });
    for (const [first, count] of space.blocks(size, members.length)) {
      const block = yield* space.pick(members.subarray(first, first + count));
      const values = yield* space.compare(points, block);
      yield* multiply(scope, values, evenly(count, 1 / members.length), residual, { keep: 1 });
    }
    const copy = storeMatrix(scope, Float64Array.from(valuesOf(scope, among)), size);
    const basis = yield* scaledEigenvectors(scope, copy, Math.sqrt, space.leastEigenvalue);
    const whitened = yield* productOf(scope, basis, residual);
    yield* multiply(scope, basis, whitened, coefficients, { transposeLeft: true, keep: 1 });
  }
  const images = valuesOf(scope, yield* productOf(scope, among, coefficients));
  const found = Array.from(valuesOf(scope, coefficients));
  const square = found.reduce((sum, value, i) => sum + value * images[i], 0);
  release();
  return { coefficients: found, square };
}

function* sampleCentroids(
  space: FeatureSpace,
  clusters: Int32Array[],
  sampleSize: number,
  random: Random,
): Work<Prototypes> {
  const [support, owners, coefficients]: number[][] = [[], [], []];
  const squares = new Float64Array(clusters.length).fill(NOWHERE);
  for (const [c, members] of clusters.entries()) {
    if (members.length === 0) continue;
    const sample =
      members.length > sampleSize
        ? random.distinct(sampleSize, members.length).map((i) => members[i])
        : members;
    const centroid = yield* projectCentroid(space, members, sample);
    squares[c] = centroid.square;
    sample.forEach((row, i) => {
      support.push(row);
      owners.push(c);
      coefficients.push(centroid.coefficients[i]);
    });
  }
  return {
    support: Int32Array.from(support),
    owners: Int32Array.from(owners),
    coefficients: Float64Array.from(coefficients),
    squares,
  };
}

/** Labels go on flipping with the samples, so the rule watches the variance of the distortion. */
function hasSettled(distortions: number[], settings: CatsSettings): boolean {
  const { window, varianceThreshold, tolerance } = settings;
  if (distortions.length < window) return false;
  const recent = distortions.slice(-window);
  const mean = recent[0] + recent.reduce((sum, value) => sum + (value - recent[0]), 0) / window;
  const variance = recent.reduce((sum, value) => sum + (value - mean) ** 2, 0) / window;
  return variance <= (varianceThreshold ?? (tolerance * mean) ** 2);
}

export function* runCats(
  space: FeatureSpace,
  seeds: Int32Array,
  settings: CatsSettings,
  random: Random,
  report: Reporter,
): Work<KernelRun> {
  const { sampleSize, maxIterations, window } = settings;
  const k = seeds.length;
  let prototypes = singleRows(space, seeds);
  let assignment = yield* assignRows(space, prototypes);
  const distortions: number[] = [];
  let converged = false;
  while (!converged && distortions.length < maxIterations) {
    const clusters = listMembers(space.scope, assignment, k);
    prototypes = yield* sampleCentroids(space, clusters, sampleSize, random);
    assignment = yield* assignRows(space, prototypes);
    const done = distortions.push(assignment.inertia);
    converged = assignment.inertia === 0 || hasSettled(distortions, settings);
    report(done, Math.max(done / maxIterations, done / (done + window)));
  }
  const iterations = distortions.length;
  const stats = { distances: space.rows * k * (iterations + 1), sampleSize };
  return { prototypes, assignment, cost: assignment.inertia, iterations, converged, stats };
}
