// The kernels of learning-augmented k-means and k-medians.

export {
  MEDIAN_HEADER,
  countOpenMedians,
  rankFromPicks,
  rankFromPicksScratch,
  startMedians,
  stepMedians,
  stepMediansScratch,
  sumSquareRoots,
} from './medians';
export { findTightRuns, findTightRunsScratch } from './runs';
