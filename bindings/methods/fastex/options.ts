import { fitRules } from '../../core/data/fit-options.js';
import { type Numbers, isList } from '../../core/data/input.js';
import {
  checkOptions,
  formerly,
  leftOut,
  oneOf,
  optional,
  realNumber,
  rule,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions } from '../../core/runtime/scope.js';

export const FAMILIES = ['multinomial', 'poisson', 'gaussian', 'diagonal-gaussian'] as const;
export type Family = (typeof FAMILIES)[number];

/** The kernels' products of probabilities stay inside float64 for priors in this range. */
export const LEAST_PRIOR = 1e-6;
export const MOST_PRIOR = 1e6;

/** Up to here, hashing a Gaussian costs more than its exact values, and k-means on counts is quick. */
const FEW_CLUSTERS = 64;

export interface FastExOptions extends RunOptions {
  /** The number of clusters. Some may end empty. */
  k: number;
  /** Default 'multinomial'. That and 'poisson' take counts; the Gaussians take dense rows. */
  family?: Family | undefined;
  /**
   * 'tempered', the paper's 'bound', or 'exact' for collapsed Gibbs sampling. Default 'tempered', or
   * 'exact' for up to 64 Gaussians.
   */
  proposal?: 'tempered' | 'bound' | 'exact' | undefined;
  /** The length of a code: a multiple of 8, up to 128 (default). */
  bits?: number | undefined;
  /** Proposals at each visit to a row. Default 4, or 1 for 'bound'. */
  draws?: number | undefined;
  /** For 'tempered': the temperature, in standard errors of the hashed score. Default 0.5. */
  temperature?: number | undefined;
  /** For 'tempered': the share of the proposals that is uniform. Default 0.25. */
  uniformShare?: number | undefined;
  /** For 'bound': the probability that it fails. Default 1e-4. */
  failureProbability?: number | undefined;
  /** @deprecated Use `failureProbability`. */
  failureRate?: number | undefined;
  /** The Dirichlet prior on each cluster's weight. Default 1. */
  weightPrior?: number | undefined;
  /** For counts: the Dirichlet prior on each word, or the shape of a Gamma prior. Default 0.1. */
  countPrior?: number | undefined;
  /** For 'poisson': the rate of the Gamma prior. Default: the one that gives the data's mean. */
  ratePrior?: number | undefined;
  /** For Gaussians: how many rows the data's mean counts as in each cluster. Default 0.01. */
  meanPrior?: number | undefined;
  /**
   * For Gaussians: a cluster's expected variance over the data's. Default k^(-2 / columns), times
   * columns / 8 for full ones in over eight.
   */
  variancePrior?: number | undefined;
  /**
   * The starting labels, from 0 to k - 1, or a way to them. Default 'k-means', or 'random' for over 64
   * clusters of counts.
   */
  init?: 'random' | 'k-means' | Numbers | undefined;
  /** Rows that are sampled at once, on threads, before any of them moves. Default 1. */
  batchSize?: number | undefined;
  /** @deprecated Use `batchSize`. */
  blockSize?: number | undefined;
  /** The most sweeps over the rows. Default 100. */
  maxIterations?: number | undefined;
  /**
   * Stop when ten sweeps lower the least inertia so far by no more than this share of its whole
   * fall. 0 never stops early. Default 1e-4.
   */
  tolerance?: number | undefined;
  /** The same seed gives the same result. Default 0. */
  seed?: number | undefined;
}

function fastExRules() {
  const prior = realNumber(LEAST_PRIOR, MOST_PRIOR);
  const isBits = (value: unknown) =>
    typeof value === 'number' && value % 8 === 0 && value >= 8 && value <= 128;
  return {
    k: wholeNumber(1),
    family: withDefault(oneOf(FAMILIES), 'multinomial'),
    proposal: optional(oneOf(['tempered', 'bound', 'exact'])),
    bits: withDefault(rule<number>('a multiple of 8 from 8 to 128', isBits), 128),
    draws: optional(wholeNumber(1, 1000)),
    temperature: withDefault(realNumber(0, 1e6), 0.5),
    uniformShare: withDefault(realNumber(0, 1), 0.25),
    failureProbability: formerly('failureRate', withDefault(realNumber(1e-300, 1), 1e-4)),
    weightPrior: withDefault(prior, 1),
    countPrior: withDefault(prior, 0.1),
    ratePrior: optional(prior),
    meanPrior: withDefault(prior, 0.01),
    variancePrior: optional(prior),
    init: optional(
      rule<Numbers | 'random' | 'k-means'>(
        "an array with a label for each row, 'random' or 'k-means'",
        (value) => isList(value) || value === 'random' || value === 'k-means',
      ),
    ),
    batchSize: formerly('blockSize', withDefault(wholeNumber(1), 1)),
    ...fitRules(),
    maxIterations: withDefault(wholeNumber(0), 100),
    weights: leftOut('fastEx takes no weights'),
  };
}

export type Settings = ReturnType<typeof fastExSettings>;

/** Checks the options, and fills in those that depend on the family. */
export function fastExSettings(given: FastExOptions) {
  const options = checkOptions('fastEx', given, fastExRules());
  const [isDense, isFew] = [isGaussian(options.family), options.k <= FEW_CLUSTERS];
  const {
    init = isDense || isFew ? 'k-means' : 'random',
    proposal = isDense && isFew ? 'exact' : 'tempered',
  } = options;
  return { ...options, init, proposal };
}

export function isGaussian(family: Family): family is 'gaussian' | 'diagonal-gaussian' {
  return family.endsWith('gaussian');
}

/** A default prior, brought into the range of a given one. */
export function clampPrior(value: number): number {
  return Math.min(Math.max(value, LEAST_PRIOR), MOST_PRIOR);
}
