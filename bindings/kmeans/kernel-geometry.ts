// A kernel for some rows, with the width and the origin that they suggest.

import type { Dataset } from '../core/data/dataset.js';
import { type KernelFunction, chooseKernel } from '../core/linalg/kernel-options.js';
import type { Work } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';
import { summarizeBulk } from './far-rows.js';

/**
 * One far row would widen a Gaussian until all the others looked alike. The other kernels grow with
 * a row's length, and need the far ones in their scale so as not to overflow.
 */
export function* fitKernel(
  scope: Scope,
  data: Pick<Dataset, 'matrix' | 'summary'>,
  options: Parameters<typeof chooseKernel>[0],
): Work<{ kernel: KernelFunction; origin: Float64Array }> {
  const summary = options.kernel === 'gaussian' ? yield* summarizeBulk(scope, data) : data.summary;
  return { kernel: chooseKernel(options, summary), origin: summary.mean };
}
