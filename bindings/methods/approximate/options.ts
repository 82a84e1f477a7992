import { type FitOptions, fitRules } from '../../core/data/fit-options.js';
import {
  type Checked,
  flag,
  oneOf,
  optional,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';

export interface ApproximateKmeansOptions extends FitOptions {
  /** The number of clusters. */
  k: number;
  /** More takes longer and lowers the inertia: from 0.01 to 100. Default 1. */
  effort?: number | undefined;
  /** Whether the labels are those of `predict`. Without that they are nearly so, and sooner. Default true. */
  exactLabels?: boolean | undefined;
  /** With 'cosine', the result is like that of `sphericalKmeans`. Default 'euclidean'. */
  metric?: 'euclidean' | 'cosine' | undefined;
  /** The most centre updates. Default: 8 times the root of `effort`, or 300 where the fit is exact. */
  maxIterations?: number | undefined;
}

export function approximateRules() {
  return {
    k: wholeNumber(1),
    effort: withDefault(realNumber(0.01, 100), 1),
    exactLabels: withDefault(flag(), true),
    metric: withDefault(oneOf(['euclidean', 'cosine']), 'euclidean'),
    ...fitRules(),
    maxIterations: optional(wholeNumber(0)),
  };
}

export type ApproximateSettings = Checked<ReturnType<typeof approximateRules>>;
