// A drop-in for ml-kmeans 7. docs/drop-ins.md lists the differences.

import {
  anyFunction,
  oneOf,
  optional,
  realNumber,
  rule,
  withDefault,
} from '../../core/runtime/options.js';
import { nearestBy } from './callbacks.js';
import { squaredEuclidean } from './euclidean.js';
import { type DropInSettings, fitDropIn, labelByKernel } from './fit.js';

type Distance = (p: number[], q: number[]) => number;

export type InitializationMethod = 'kmeans++' | 'random' | 'mostDistant';

export interface OptionsWithDefault {
  /** Default: squared Euclidean. Any other runs in JavaScript. */
  distanceFunction?: Distance | undefined;
  /** Stop when no centre moves farther, by that distance. Default 1e-6, or less for tiny data. */
  tolerance?: number | undefined;
  /** Default 'kmeans++'. */
  initialization?: InitializationMethod | number[][] | undefined;
  /** Default 100. In `kmeans`, 0 means no limit. */
  maxIterations?: number | undefined;
}

export interface OptionsWithoutDefault {
  seed?: number | undefined;
}

export type Options = OptionsWithDefault & OptionsWithoutDefault;

export interface CentroidWithInformation {
  centroid: number[];
  /** The mean distance of the cluster's rows, or -1 if it has none. */
  error: number;
  size: number;
}

const SEEDINGS = { 'kmeans++': 'k-means++', random: 'random', mostDistant: 'farthest' } as const;

class KMeansResult {
  constructor(
    public clusters: number[],
    public centroids: number[][],
    public converged: boolean,
    public iterations: number,
    public distance: Distance,
  ) {}

  /** The nearest centre of each row. */
  nearest(data: number[][]): number[] {
    const { centroids, distance } = this;
    if (distance === squaredEuclidean) return labelByKernel(data, centroids);
    return data.map((row) => nearestBy(centroids, (centre) => distance(row, centre)));
  }

  /** The size and mean distance of each cluster, given the rows that were fitted. */
  computeInformation(data: number[][]): CentroidWithInformation[] {
    const clusters = this.centroids.map((centroid) => ({ centroid, error: 0, size: 0 }));
    data.forEach((row, i) => {
      const cluster = clusters[this.clusters[i]];
      cluster.error += this.distance(row, cluster.centroid);
      cluster.size++;
    });
    for (const cluster of clusters)
      cluster.error = cluster.size ? cluster.error / cluster.size : -1;
    return clusters;
  }
}

export type { KMeansResult };

/** As in ml-kmeans, options that it does not know are ignored. */
function settle(data: number[][], k: number, options: Options = {}): DropInSettings {
  const { initialization = 'kmeans++', maxIterations = 100, seed } = options;
  const names = Object.keys(SEEDINGS) as InitializationMethod[];
  const isFunction = anyFunction<Distance>();
  const isLimit = rule<number>('a number of at least 0', (value) => Number(value) >= 0);
  const distance = optional(isFunction)(options.distanceFunction, 'distanceFunction');
  const tolerance = withDefault(realNumber(0), NaN)(options.tolerance, 'tolerance');
  return {
    k,
    start: Array.isArray(initialization)
      ? initialization
      : SEEDINGS[oneOf(names)(initialization, 'initialization')],
    maxIterations: Math.ceil(isLimit(maxIterations, 'maxIterations')),
    seed: optional(realNumber(-Infinity))(seed, 'seed'),
    distance: distance && ((row, centre) => distance(data[row], centre)),
    movement: distance,
    // A fixed 1e-6 would stop at once on data of a tiny scale.
    tolerance: (variance) => (tolerance >= 0 ? tolerance : Math.min(1e-6, 1e-4 * variance)),
  };
}

export function kmeans(data: number[][], K: number, options?: Options): KMeansResult {
  const settings = settle(data, K, options);
  const fit = fitDropIn(data, { ...settings, maxIterations: settings.maxIterations || Infinity });
  const distance = settings.movement ?? squaredEuclidean;
  return new KMeansResult(fit.labels, fit.centres, fit.converged, fit.iterations, distance);
}

/** Yields the result after each iteration. Each is a call of its own, so stopping early leaks nothing. */
export function* kmeansGenerator(
  data: number[][],
  K: number,
  options?: Options,
): Generator<KMeansResult, void, unknown> {
  const settings = settle(data, K, options);
  const distance = settings.movement ?? squaredEuclidean;
  let { start } = settings;
  for (let iterations = 1; iterations <= settings.maxIterations; iterations++) {
    const { labels, centres, converged } = fitDropIn(data, {
      ...settings,
      start,
      maxIterations: 1,
    });
    yield new KMeansResult(labels, centres, converged, iterations, distance);
    if (converged) return;
    start = centres;
  }
}
