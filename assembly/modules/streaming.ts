// The kernels of mini-batch and streaming k-means.

export { absorbRows, absorbRowsScratch, gatherRows } from '../streaming/batch';
