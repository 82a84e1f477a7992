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
} from '../augmented/medians';
export { findTightRuns, findTightRunsScratch } from '../augmented/runs';
