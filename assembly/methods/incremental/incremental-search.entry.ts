// The kernels of global k-means and of multistart incremental clustering.

export { settleActive, settleActiveScratch } from './active';
export {
  findClusterMedians,
  findClusterMediansScratch,
  findTrialMedians,
  findTrialMediansScratch,
} from './medians';
export {
  centrePicked,
  limitPicked,
  scanCandidates,
  scanCandidatesScratch,
  sketchPicked,
  sketchPickedScratch,
} from './scan';
export { shiftObjective, shiftObjectiveScratch } from './shifts';
export { smoothObjective, smoothObjectiveScratch } from './smoothing';
export { scoreTrials, scoreTrialsScratch, thinRows } from './trials';
