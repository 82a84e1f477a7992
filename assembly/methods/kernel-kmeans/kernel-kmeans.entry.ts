// The kernels of kernel k-means and kernel competitive learning.

export { addKernelTerms, pickPrototypes } from './assign';
export { competeInTurn, measurePrototypes, pullPrototypes, replayWins } from './compete';
export { tryKernelSeed } from './seeding';
