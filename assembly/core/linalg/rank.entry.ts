// The kernels that put values in order.

export { RANK_DIGIT_BITS, countRankDigits, makeRankKeys, placeRankKeys } from './rank';
