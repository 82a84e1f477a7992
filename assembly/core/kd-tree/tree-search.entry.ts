// The search for neighbours in a kd-tree.

export { findEqualLeaf, searchTree, searchTreeScratch } from './neighbors';
