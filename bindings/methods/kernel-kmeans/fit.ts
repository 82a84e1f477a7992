// What every kernel method does before and after its own loop.

import { loadDataset } from '../../core/data/dataset.js';
import { valuesOf } from '../../core/data/dense.js';
import { fitRules } from '../../core/data/fit-options.js';
import type { DenseSource } from '../../core/data/input.js';
import { copyRows } from '../../core/data/rows.js';
import type { LloydOutcome } from '../../kmeans/lloyd.js';
import { FeatureSpace } from '../../core/linalg/feature-space.js';
import { requireSymmetric } from '../../core/linalg/kernel-function.js';
import { type KernelOptions, kernelOrMatrixRules } from '../../core/linalg/kernel-options.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  leftOut,
  oneOf,
  optional,
  realNumber,
  wholeNumber,
} from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { warnOfSizes, warnOfStop } from '../../core/model/warnings.js';
import { fitKernel } from '../../kmeans/kernel-geometry.js';
import { warnOfPlaces } from '../../kmeans/far-rows.js';
import { type KernelResult, kernelModel } from './model.js';
import { type Assignment, type Prototypes, assignRows } from './prototypes.js';

/** From this width on, products take most of the time, and float32 halves it. */
const MANY_COLUMNS = 128;

export interface KernelFitOptions extends Omit<KernelOptions, 'kernel'>, RunOptions {
  /** The number of clusters. */
  k: number;
  /** Default 'gaussian'. With 'precomputed', the data is the symmetric matrix of kernel values. */
  kernel?: KernelOptions['kernel'] | 'precomputed' | undefined;
  /**
   * Of kernel values; sums are float64. Default: 'float32' for a Gaussian of ordinary width on 128
   * columns or more that float32 holds exactly, else 'float64'. A precomputed kernel keeps its own.
   */
  precision?: 'float32' | 'float64' | undefined;
  /** For the forms on Nyström features: the most rows that are drawn to span them. Default max(256, 2k). */
  landmarks?: number | undefined;
  /** The same seed gives the same result. Default 0. */
  seed?: number | undefined;
}

export function kernelFitRules() {
  return {
    k: wholeNumber(1),
    ...kernelOrMatrixRules(),
    precision: optional(oneOf(['float32', 'float64'])),
    landmarks: optional(wholeNumber(1)),
    ...fitRules(),
    maxIterations: optional(wholeNumber(0)),
    tolerance: optional(realNumber(0)),
    weights: leftOut('kernel methods take no weights'),
  };
}

export type KernelFitSettings = Checked<ReturnType<typeof kernelFitRules>>;

export interface KernelFit extends LloydOutcome {
  prototypes: Prototypes;
  /** Left out if the loop's own labels came by another route than those of `predict`. */
  assignment?: Assignment;
  /** Row-to-prototype distances, and whatever else the algorithm reports. */
  stats: { distances: number } & Record<string, number>;
}

/** One of several restarts, of which the least `cost` is kept. */
export type KernelRun = KernelFit & { cost: number };

export function* openSpace(
  scope: Scope,
  source: DenseSource,
  settings: KernelFitSettings,
): Work<FeatureSpace> {
  const { matrix, cols, summary } = yield* loadDataset(scope, source);
  let geometry;
  if (settings.kernel === 'precomputed') {
    yield* requireSymmetric(scope, matrix, summary.largest);
    geometry = { kernel: undefined, origin: new Float64Array(0), wide: matrix.fields.wide };
  } else {
    const { kernel, origin } = yield* fitKernel(
      scope,
      { matrix, summary },
      { ...settings, kernel: settings.kernel },
    );
    // An exponent errs by gamma times the rounding of a squared length about the mean.
    const isTame =
      kernel.kernel === 'gaussian' &&
      kernel.gamma * summary.variance * cols < 16 &&
      kernel.gamma * summary.variance * cols > 1 / 16 &&
      summary.largest < 1e12 &&
      summary.variance > 1e-24;
    const suitsFloat32 = isTame && cols >= MANY_COLUMNS && !matrix.fields.wide;
    const wide = settings.precision ? settings.precision === 'float64' : !suitsFloat32;
    geometry = { kernel, origin, wide };
  }
  const space = new FeatureSpace(scope, matrix, geometry);
  yield* space.measureDiagonal();
  return space;
}

export function* finishFit(
  type: string,
  algorithm: string,
  space: FeatureSpace,
  { prototypes, assignment, iterations, converged, stats }: KernelFit,
): Work<KernelResult> {
  const { scope, geometry, matrix } = space;
  const { labels, inertia } = assignment ?? (yield* assignRows(space, prototypes));
  const sizes = Array.from(prototypes.squares, () => 0);
  for (let i = 0; i < labels.length; i++) sizes[labels[i]]++;
  const supportRows =
    geometry.kernel && copyRows(valuesOf(scope, matrix), matrix.fields.cols, prototypes.support);
  const model = kernelModel(
    type,
    { geometry, cols: matrix.fields.cols, prototypes, supportRows },
    { sizes, inertia, iterations, converged },
  );
  const places = geometry.kernel
    ? yield* warnOfPlaces(scope, matrix, labels, sizes)
    : warnOfSizes(sizes, []);
  scope.report('done', iterations, 1);
  const { kernelValues } = space;
  return Object.assign(model, {
    labels,
    stats: { algorithm, threads: scope.threadsUsed, ...stats, kernelValues },
    warnings: [...places, ...warnOfStop(model)],
  });
}
