// A drop-in for skmeans 0.11. docs/drop-ins.md lists the differences.
//
// Its ties go to the highest index and ours to the lowest, so the centres are fitted in reverse order.

import { isList } from '../../core/data/input.js';
import { oneOf, realNumber } from '../../core/runtime/options.js';
import { nearestBy } from './callbacks.js';
import { squaredEuclidean } from './euclidean.js';
import { fitDropIn } from './fit.js';

const MOST_ITERATIONS = 10_000;

type Point = number | number[];
type Distance<P> = (point: P, centroid: P) => number;

interface Result<P> {
  /** The iterations that moved a centre. */
  it: number;
  k: number;
  idxs: number[];
  centroids: P[];
  /** The nearest centre. Without `distance` it is Euclidean, whatever the fit used. */
  test(point: P, distance?: Distance<P>): { idx: number; centroid: P };
}

function euclidean(a: Point, b: Point): number {
  return isList(a) ? squaredEuclidean(a, b as number[]) : Math.abs(a - (b as number));
}

function test<P extends Point>(this: Result<P>, point: P, distance?: Distance<P> | null) {
  const { centroids } = this;
  const measure = distance ?? euclidean;
  const idx = centroids.length - 1 - nearestBy(centroids.toReversed(), (c) => measure(point, c));
  return { idx, centroid: centroids[idx] };
}

export default function skmeans<P extends Point>(
  data: P[],
  k: number,
  initial?: P[] | 'kmrand' | 'kmpp' | null,
  iterations?: number | null,
  distance?: Distance<P> | null,
): Result<P> {
  const isFlat = !isList(data?.[0]);
  const asPoint = (centre: number[]) => (isFlat ? centre[0] : centre) as P;
  const seeding = () => oneOf(['kmrand', 'kmpp'])(initial || 'kmrand', 'initial');
  const fit = fitDropIn(data as number[][], {
    k,
    start: isList(initial)
      ? (initial as number[][]).toReversed()
      : seeding() === 'kmpp'
        ? 'k-means++'
        : 'random',
    maxIterations: Math.ceil(realNumber(0)(iterations || MOST_ITERATIONS, 'iterations')),
    distance: distance ? (row, centre) => distance(data[row], asPoint(centre)) : undefined,
    tolerance: () => 0,
  });
  return {
    it: fit.iterations - Number(fit.converged),
    k,
    idxs: fit.labels.map((label) => k - 1 - label),
    centroids: fit.centres.reverse().map(asPoint),
    test,
  };
}
