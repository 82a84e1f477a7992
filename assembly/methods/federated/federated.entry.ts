// The kernels of federated kernel k-means.

export { scaleFeatureRows, fillFeatures, fillFeaturesScratch } from './features';
export { multiplyGram } from './gram';
