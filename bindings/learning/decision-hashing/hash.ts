// All that decides a row's buckets. Counts can be added only if they were made with the same hash.

import { type Rule, oneOf, wholeNumber } from '../../core/runtime/options.js';
import { arrayOf } from '../../core/runtime/shards.js';

const MOST_MASKS = 1024;
const MOST_BITS = 24;

/** An index takes two bits for every bucket, in use or not. */
export const MOST_BUCKETS = 2 ** 29;

export interface Hash {
  kind: 'planes' | 'simhash';
  cols: number;
  masks: number;
  bitsPerMask: number;
  /** The planes, or SimHash's key and masks, are drawn from it. */
  seed: number;
  /** The columns in a plane, and each plane's threshold. SimHash has 0 and none. */
  planeSize: number;
  thresholds: Float64Array;
  /** Planes ignore it. */
  mixer: 'keyed' | 'plain';
}

export function hashRules(): { [Field in keyof Hash]: Rule<Hash[Field]> } {
  return {
    kind: oneOf(['planes', 'simhash']),
    cols: wholeNumber(1, 2 ** 31 - 1),
    masks: wholeNumber(1, MOST_MASKS),
    bitsPerMask: wholeNumber(1, MOST_BITS),
    seed: wholeNumber(-Infinity),
    planeSize: wholeNumber(0),
    thresholds: arrayOf(Float64Array),
    mixer: oneOf(['keyed', 'plain']),
  };
}

export function countBuckets({ masks, bitsPerMask }: Pick<Hash, 'masks' | 'bitsPerMask'>): number {
  return masks * 2 ** bitsPerMask;
}

/** What is wrong with a hash whose fields each pass their rule, if anything is. */
export function faultOfHash(hash: Hash): string | undefined {
  const { cols, planeSize, thresholds } = hash;
  if (countBuckets(hash) > MOST_BUCKETS) return 'the hash has too many buckets';
  const planes = hash.kind === 'planes' ? hash.masks * hash.bitsPerMask : 0;
  if (thresholds.length !== planes || !thresholds.every(Number.isFinite)) {
    return `the hash needs ${planes} finite thresholds`;
  }
  const fits = planes ? planeSize <= cols && planes * planeSize >= cols : planeSize === 0;
  return fits ? undefined : `a planeSize of ${planeSize} does not fit the hash`;
}

/** The first field in which two hashes differ. */
export function differenceOfHashes(a: Hash, b: Hash): keyof Hash | undefined {
  const fields = ['kind', 'cols', 'masks', 'bitsPerMask', 'seed', 'planeSize', 'mixer'] as const;
  const field = fields.find((name) => a[name] !== b[name]);
  if (field) return field;
  return a.thresholds.every((value, i) => value === b.thresholds[i]) ? undefined : 'thresholds';
}
