// The kernels of spherical k-means that Euclidean k-means does not need.

export { normalizeRows } from '../spherical/normalize';
