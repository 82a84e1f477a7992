import type { SparseProblem } from '../../../kmeans/sparse/problem.js';

/** The places of keys from 0 up to `range`, in the order of a stable sort. */
export function orderByKey(keys: Int32Array, range: number): Int32Array {
  const starts = new Int32Array(range + 1);
  for (let i = 0; i < keys.length; i++) starts[keys[i] + 1]++;
  for (let key = 0; key < range; key++) starts[key + 1] += starts[key];
  const order = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) order[starts[keys[i]]++] = i;
  return order;
}

/** Rows of one cluster read the same centre and many of the same lists, which then stay in cache. */
export function rowsByCluster({ labels, k }: SparseProblem): Int32Array {
  return orderByKey(labels.view(), k);
}
