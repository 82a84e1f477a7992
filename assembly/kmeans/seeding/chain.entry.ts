// The kernels of AFK-MC^2 seeding.

export { measureDenseChain, measureSparseChain } from './chain';
