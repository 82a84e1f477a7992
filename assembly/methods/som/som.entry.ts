// The kernels of self-organising maps.

export { plantFamilies } from './families';
export { matchScreens, matchScreensScratch } from './match';
export { NO_LINK } from './network';
export { NEURON_PANEL, packNeurons, sumNeuronDistances, unpackNeurons } from './neurons';
export { SKETCH_COLS, clearSketch, sketchImages, sketchImagesScratch } from './sketch';
export {
  SEARCH_OVER,
  parentClusterBytes,
  startParentSearch,
  sweepParentSearches,
} from './split-merge';
export { SURVEY_SUMS, surveyNetwork, surveyNetworkScratch } from './survey';
export {
  HYPERBOLIC_GATE,
  OPEN_GATE,
  SLIDING_GATE,
  gateThreshold,
  resetOrder,
  trainNeurons,
  trainNeuronsScratch,
} from './train';
