import { fitRules } from '../../core/data/fit-options.js';
import { type KernelOptions, kernelOrMatrixRules } from '../../core/linalg/kernel-options.js';
import { BUNDLE_DEFAULTS } from '../../core/optimize/bundle.js';
import {
  type Checked,
  anyObject,
  flag,
  formerly,
  leftOut,
  oneOf,
  optional,
  realAbove,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions } from '../../core/runtime/scope.js';
import type { LabelledPairs } from './input.js';
import { LOSSES } from './objective.js';

export type PairLoss =
  'squared' | 'squared-insensitive' | 'insensitive-squared' | 'insensitive-absolute' | 'absolute';

export interface SparsePklOptions extends Omit<KernelOptions, 'kernel'>, RunOptions {
  /** Of both sides. Default 'gaussian'. With 'precomputed', `left` and `right` are symmetric kernels. */
  kernel?: KernelOptions['kernel'] | 'precomputed' | undefined;
  /** The most that the model may use of the training pairs, above 0 and up to 1. Default 0.2. */
  share?: number | undefined;
  /** Default 'insensitive-squared'. */
  loss?: PairLoss | undefined;
  /** What the insensitive losses forgive. Default 0.01, for labels of ordinary size. */
  epsilon?: number | undefined;
  /** More pairs of the same objects. The round that orders them best is kept, and otherwise the last. */
  validation?: LabelledPairs | undefined;
  /** The most rounds. Default 50. */
  maxRounds?: number | undefined;
  /** @deprecated Use `maxRounds`. */
  rounds?: number | undefined;
  /** The solver's most steps in a round. Default 500. */
  maxIterations?: number | undefined;
  /** The solver rests when it expects less descent than this. Default 1e-6. */
  tolerance?: number | undefined;
  /** The first factor on the penalty after a round that is not sparse enough. Default 30. */
  penaltyFactor?: number | undefined;
  /** A coefficient up to this size becomes 0. Default 1e-4, for labels and kernels of ordinary size. */
  zeroTolerance?: number | undefined;
  /** Every coefficient's first value. Default 1 / n; or 1, for an absolute loss on labels of 0 and 1. */
  init?: number | undefined;
  /** @deprecated Use `init`. */
  start?: number | undefined;
  /** Whether the labels are taken about their mean, which the paper does not do. Default true. */
  center?: boolean | undefined;
  /** Nothing is drawn, so this has no effect. */
  seed?: number | undefined;
}

export function sparsePklRules() {
  return {
    ...kernelOrMatrixRules(),
    ...fitRules(),
    share: withDefault(realAbove(0, 1), 0.2),
    loss: withDefault(oneOf(Object.keys(LOSSES) as PairLoss[]), 'insensitive-squared'),
    epsilon: optional(realNumber(0)),
    validation: optional(anyObject<LabelledPairs>('{ pairs, labels }')),
    maxRounds: formerly('rounds', withDefault(wholeNumber(1), 50)),
    maxIterations: withDefault(wholeNumber(0), BUNDLE_DEFAULTS.maxIterations),
    tolerance: withDefault(realNumber(0), BUNDLE_DEFAULTS.tolerance),
    penaltyFactor: withDefault(realAbove(1, 1e6), 30),
    zeroTolerance: optional(realNumber(0)),
    init: formerly('start', optional(realAbove(0))),
    center: withDefault(flag(), true),
    weights: leftOut('sparsePkl takes no weights'),
  };
}

export type SparsePklSettings = Checked<ReturnType<typeof sparsePklRules>>;
