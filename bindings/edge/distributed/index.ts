export type { ShardOptions, ShardSource, ShardStats, Traffic } from './options.js';
export {
  type DistributedKmeansOptions,
  type DistributedKmeansResult,
  distributedKmeans,
} from './kmeans/distributed-kmeans.js';
export type { FederatedModel } from '../../methods/federated/model.js';
export {
  type FederatedKernelKmeansOptions,
  type FederatedKernelKmeansResult,
  federatedKernelKmeans,
} from './federated/federated-kernel-kmeans.js';
export {
  type DistributedGeekOptions,
  type DistributedGeekResult,
  distributedGeek,
} from './geek/distributed-geek.js';
export {
  type DistributedDecisionHashingOptions,
  type DistributedDecisionHashingResult,
  distributedRandomDecisionHashing,
} from './decision/distributed-decision-hashing.js';
