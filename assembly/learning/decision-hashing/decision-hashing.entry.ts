// The kernels of Random Decision Hashing.

export { listBucketsInUse, markBuckets, numberBuckets } from './bucket-index';
export { BUCKET_TILE } from './buckets';
export { addClassCounts, countClasses, dropEmptyBuckets, markRowBuckets } from './counts';
export { averageFrequencies, averageFrequenciesScratch } from './frequencies';
export { hashByPlanes, hashByPlanesScratch } from './planes';
export {
  MOST_CODE_BITS,
  SIGN_TABLE_BYTES,
  fillSignTable,
  hashBySimHash,
  hashBySimHashScratch,
} from './simhash';
