// The kernels of divisive clustering.

export { divideValues } from '../../core/linalg/vectors';
export { addRow, dotVectors, squaredGap } from './rows';
export {
  combineMembers,
  extremeValue,
  finishMemberSum,
  measureMembers,
  projectMembers,
  scatterDenseMembers,
  scatterDenseMembersScratch,
  scatterMembers,
} from './products';
export { keepColumns, renumberMembers, tallyColumns } from './columns';
export {
  cutAt,
  cutByRank,
  cutWithMargin,
  labelMembers,
  listCrossings,
  listRange,
  partitionMembers,
  sumAtMembers,
} from './sides';
export { reachOfSide, settleTuning, surveyMargin, tryMoves, trySwaps } from './tuning';
export { rebuildMembers, representRows, representRowsScratch } from './represent';
export { addMixes, assignMixes, assignMixesScratch } from './mixes';
