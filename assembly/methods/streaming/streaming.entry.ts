// The kernels of mini-batch and streaming k-means.

export { absorbRows, absorbRowsScratch } from './batch';
