// The kernels that all incremental methods and their models share.

export { SURVEY_FIELDS, addChunkTotals, assignPoints, listPointsOf, surveyPoints } from './assign';
export {
  NORM_L1,
  NORM_L2,
  NORM_LINF,
  listDistinctPoints,
  measurePoints,
  measurePointsScratch,
  packPoints,
} from './points';
