// The kernels of the shared numerics.

export { exponentiateValues } from '../linalg/exp';
