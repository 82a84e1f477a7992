// The kernels of k-means on shards.

export { addShardSums, listFarthest } from './means';
export { keepCloserSeeds, tallySeeds } from './oversample';
