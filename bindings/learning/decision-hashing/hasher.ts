// Hashing rows, a block at a time, to their bucket under each mask.

import { meanLength } from '../../core/data/sparse.js';
import {
  BUCKET_TILE,
  MOST_CODE_BITS,
  SIGN_TABLE_BYTES,
  fillSignTable,
  hashByPlanes,
  hashBySimHash,
} from '../../generated/decision-hashing.js';
import { PlaneTask, RowBuckets, SimHashTask } from '../../generated/structs.js';
import { Random } from '../../core/linalg/random.js';
import { type Job, type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Hash } from './hash.js';
import { drawPlanes } from './planes.js';
import type { HashableRows } from './rows.js';

/** A block of rows has about this many buckets, which stay in the last cache. */
const BLOCK_BUCKETS = 2 ** 20;

export interface Hasher {
  buckets: Struct<RowBuckets>;
  /** Fills `buckets` for `count` rows from `first` on. */
  hashRows(first: number, count: number): Job;
}

export function blockRowsOf({ masks }: Hash): number {
  return Math.ceil(BLOCK_BUCKETS / masks / BUCKET_TILE) * BUCKET_TILE;
}

/** SimHash's key, its length, and the bits that each mask picks: disjoint if there are enough. */
export function drawMasks({ seed, masks, bitsPerMask }: Hash) {
  const random = new Random(seed);
  const [keyHigh, keyLow] = [random.bits(), random.bits()];
  const wanted = masks * bitsPerMask;
  const words = Math.ceil(Math.min(wanted, MOST_CODE_BITS) / 64);
  const picks = new Int32Array(wanted);
  const together = wanted <= MOST_CODE_BITS ? wanted : bitsPerMask;
  for (let i = 0; i < wanted; i += together) picks.set(random.distinct(together, 64 * words), i);
  return { keyHigh, keyLow, words, picks };
}

/** `capacity` is the most rows to hash at once. */
export function* makeHasher(
  scope: Scope,
  hash: Hash,
  { kind, matrix }: HashableRows,
  capacity: number,
): Work<Hasher> {
  const { masks, bitsPerMask: bits, planeSize } = hash;
  const stride = Math.ceil(capacity / BUCKET_TILE) * BUCKET_TILE;
  const what = `Hashing ${capacity} rows under ${masks} masks`;
  scope.requireRoom(4 * masks * stride, what, 'Use fewer masks, or give partialFit batches.');
  const data = scope.array(Int32Array, masks * stride);
  const buckets = scope.struct(RowBuckets, { data, stride, masks, bits });
  if (kind === 'planes') {
    const terms = scope.arrayOf(Int32Array, yield* drawPlanes(scope, hash));
    const thresholds = scope.arrayOf(Float64Array, hash.thresholds);
    const fields = { rows: matrix, terms, planeSize, thresholds, buckets };
    const cost = 2 * masks * bits * (planeSize + 1) + 8 * hash.cols;
    const hashRows = (first: number, count: number) => {
      const task = scope.struct(PlaneTask, { ...fields, first });
      return job(hashByPlanes, task, count, cost, chunkSize(cost, BUCKET_TILE));
    };
    return { buckets, hashRows };
  }
  const { picks, ...code } = drawMasks(hash);
  const signs = scope.allocate(SIGN_TABLE_BYTES);
  scope.call(fillSignTable, signs);
  const keyed = hash.mixer === 'keyed';
  const fields = { rows: matrix, ...code, keyed, signs, picks: scope.arrayOf(Int32Array, picks) };
  const cost = 100 * code.words * (meanLength(scope, matrix) + 2) + 2 * picks.length;
  const hashRows = (first: number, count: number) => {
    const task = scope.struct(SimHashTask, { ...fields, buckets, first });
    return job(hashBySimHash, task, count, cost, chunkSize(cost, BUCKET_TILE));
  };
  return { buckets, hashRows };
}
