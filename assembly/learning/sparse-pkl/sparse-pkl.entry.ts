// The kernels of sparse pairwise kernel learning.

export { dotPairRows, gatherPairValues, scatterPairValues } from './vec-trick';
export {
  ABSOLUTE_INSENSITIVE_LOSS,
  INSENSITIVE_SQUARE_LOSS,
  SQUARED_INSENSITIVE_LOSS,
  measurePairLoss,
} from './loss';
export { addMagnitudeSlopes, cutSmallValues, sumLargestMagnitudes } from './magnitudes';
export { rankWithTies, sweepCouples } from './concordance';
