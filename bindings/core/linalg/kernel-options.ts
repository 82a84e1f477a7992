// The options that choose a kernel function.

import {
  type Checked,
  invalidOption,
  oneOf,
  optional,
  realAbove,
  realNumber,
  wholeNumber,
  withDefault,
} from '../runtime/options.js';

const KERNELS: KernelFunction['kernel'][] = [
  'gaussian',
  'polynomial',
  'sigmoid',
  'linear',
  'normalized-polynomial',
];

export interface KernelOptions {
  /**
   * 'gaussian' (default): exp(-gamma |x - y|^2). 'polynomial': (gamma x.y + offset)^degree.
   * 'sigmoid': tanh(gamma x.y + offset). 'linear': x.y. 'normalized-polynomial': the polynomial,
   * divided by sqrt(K(x, x) K(y, y)).
   */
  kernel?: 'gaussian' | 'polynomial' | 'sigmoid' | 'linear' | 'normalized-polynomial' | undefined;
  /**
   * Default: for the Gaussian, 1 over the mean squared distance between rows; for the others, 1 over
   * their mean squared length.
   */
  gamma?: number | undefined;
  /** Default 1. */
  offset?: number | undefined;
  /** Default 3. */
  degree?: number | undefined;
}

export type KernelFunction = Required<KernelOptions>;

export function kernelRules() {
  return {
    kernel: withDefault(oneOf(KERNELS), 'gaussian'),
    gamma: optional(realAbove(0)),
    offset: withDefault(realNumber(-Infinity), 1),
    degree: withDefault(wholeNumber(1, 64), 3),
  };
}

/** The same, for a method that also takes the matrix of kernel values as its data. */
export function kernelOrMatrixRules() {
  const names = [...KERNELS, 'precomputed' as const];
  return { ...kernelRules(), kernel: withDefault(oneOf(names), 'gaussian') };
}

/** Takes a missing width from the summary of the data. Data with no spread gets 1. */
export function chooseKernel(
  { kernel, gamma, offset, degree }: Checked<ReturnType<typeof kernelRules>>,
  { mean, variance }: { mean: Float64Array; variance: number },
): KernelFunction {
  if (kernel === 'normalized-polynomial' && offset <= 0) {
    throw invalidOption('offset', `above 0 for the kernel '${kernel}'`, offset);
  }
  const spread = variance * mean.length;
  const size = kernel === 'gaussian' ? 2 * spread : mean.reduce((sum, x) => sum + x * x, spread);
  return { kernel, gamma: gamma ?? (Number.isFinite(1 / size) ? 1 / size : 1), offset, degree };
}
