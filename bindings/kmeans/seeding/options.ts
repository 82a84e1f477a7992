import { formerly, oneOf, optional, rule, wholeNumber } from '../../core/runtime/options.js';
import { MOST_CHAIN_LENGTH } from './afk-mc2.js';
import type { SeedQuery } from './multi-tree.js';

/** Each is read by the seeders that it names. */
export interface SeederOptions {
  /** For 'afk-mc2': the states in each seed's Markov chain. Default 200. */
  chainLength?: number | undefined;
  /** For 'rejection': 'lsh' finds a near seed by hashing, in place of the nearest. Default 'exact'. */
  query?: SeedQuery | undefined;
  /**
   * The most rows in a leaf of a kd-tree, unless they are all the same. Default 20 for 'kd-density',
   * 10 for 'rdbi', and otherwise 64 for the algorithm 'kd-tree'.
   */
  leafSize?: number | undefined;
  /** For 'kd-density': the share of leaves, the sparsest, that its second start omits. Default 0.2. */
  discard?: number | undefined;
  /** For 'rdbi': the share of leaves to remove as noise. Default 0.1. */
  noiseShare?: number | undefined;
  /** @deprecated Use `noiseShare`. */
  noiseFraction?: number | undefined;
}

export function seederRules() {
  const share = optional(
    rule<number>(
      'a number of at least 0 and below 1',
      (value) => typeof value === 'number' && value >= 0 && value < 1,
    ),
  );
  return {
    chainLength: optional(wholeNumber(1, MOST_CHAIN_LENGTH)),
    query: optional(oneOf<SeedQuery>(['exact', 'lsh'])),
    leafSize: optional(wholeNumber(1)),
    discard: share,
    noiseShare: formerly('noiseFraction', share),
  };
}
