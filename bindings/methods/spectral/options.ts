import { type FitOptions, fitRules } from '../../core/data/fit-options.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import {
  type Checked,
  checkOptions,
  flag,
  leftOut,
  oneOf,
  optional,
  realAbove,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import { type RobustOption, robustRule } from '../../kmeans/far-rows.js';

/** `maxIterations` and `tolerance` are for the k-means on the embedding. */
export interface SpectralOptions extends Omit<FitOptions, 'weights'>, RobustOption {
  /** The number of clusters, and of eigenvectors. */
  k: number;
  /**
   * 'nearest-neighbors' (default) takes memory linear in the rows. 'gaussian' joins every pair.
   * 'precomputed': the data is a square matrix of affinities, dense or CSR.
   */
  affinity?: 'nearest-neighbors' | 'gaussian' | 'precomputed' | undefined;
  /** 'normalized' (default): I - D^-1/2 W D^-1/2. 'unnormalized': D - W. */
  laplacian?: 'normalized' | 'unnormalized' | undefined;
  /** For 'nearest-neighbors': the edges out of each row. Default 10, or fewer for small clusters. */
  neighbors?: number | undefined;
  /** For 'nearest-neighbors': whether a few may be missed, for speed. Default: above 20,000 rows. */
  approximate?: boolean | undefined;
  /** For 'gaussian': the width. Default: the mean distance to the 7th neighbour. */
  sigma?: number | undefined;
  /** For 'gaussian'. The default, 'schraudolph', is faster, and within 4% of 'accurate'. */
  exponential?: 'schraudolph' | 'accurate' | undefined;
  /** On each eigenvector's residual, as a share of the Laplacian's norm. Default 1e-6. */
  eigenTolerance?: number | undefined;
  /** The most iterations of the eigen-solver. Default 1000. */
  maxEigenIterations?: number | undefined;
  /** Runs of k-means on the embedding, of which the best is kept. Default 10. */
  restarts?: number | undefined;
  /** Seeds are drawn by distance to this power: 2 (default) is greedy k-means++. */
  seedPower?: 1 | 2 | undefined;
}

function spectralRules() {
  return {
    k: wholeNumber(1),
    affinity: withDefault(
      oneOf(['nearest-neighbors', 'gaussian', 'precomputed']),
      'nearest-neighbors',
    ),
    laplacian: withDefault(oneOf(['normalized', 'unnormalized']), 'normalized'),
    neighbors: optional(wholeNumber(1)),
    approximate: optional(flag()),
    sigma: optional(realAbove(0)),
    exponential: optional(oneOf(['schraudolph', 'accurate'])),
    eigenTolerance: withDefault(realNumber(0, 1), 1e-6),
    maxEigenIterations: withDefault(wholeNumber(0), 1000),
    restarts: withDefault(wholeNumber(1), 10),
    seedPower: withDefault(wholeNumber(1, 2), 2),
    robust: robustRule(),
    ...fitRules(),
    weights: leftOut('spectralClustering does not weigh rows'),
  };
}

export type SpectralSettings = Checked<ReturnType<typeof spectralRules>>;

const AFFINITY_OPTIONS = [
  ['neighbors', 'nearest-neighbors'],
  ['approximate', 'nearest-neighbors'],
  ['sigma', 'gaussian'],
  ['exponential', 'gaussian'],
] as const;

export function checkSpectralOptions(options: SpectralOptions): SpectralSettings {
  const settings = checkOptions('spectralClustering', options, spectralRules());
  for (const [name, affinity] of AFFINITY_OPTIONS) {
    if (settings[name] === undefined || settings.affinity === affinity) continue;
    const message = `Option ${name} needs affinity '${affinity}'; got '${settings.affinity}'.`;
    throw new CentroidalError('INVALID_OPTION', message);
  }
  return settings;
}
