// The kernels of the kd-tree, and of k-means on it.

export { NODE_HEADER } from '../../../core/kd-tree/tree';
export {
  MEASURE_STEP,
  MEDIAN_STEP,
  PARTITION_STEP,
  openChildren,
  openNode,
  padRows,
  splitNodes,
  splitNodesScratch,
  sumNodes,
} from '../../../core/kd-tree/build';
export {
  SHARE_HEADER,
  TALLY_HEADER,
  addTallies,
  filterPoints,
  filterPointsScratch,
} from './filter';
export { findDistinct, spreadLabels } from '../../../core/kd-tree/distinct';
