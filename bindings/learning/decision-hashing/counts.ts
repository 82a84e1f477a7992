// Counting the classes in each bucket, and adding up such counts (Algorithms 1 and 3).

import { invalidData, isCount } from '../../core/data/input.js';
import { addClassCounts, countClasses, markRowBuckets } from '../../generated/decision-hashing.js';
import { AddCountsTask, ClassCountTask } from '../../generated/structs.js';
import { compareLabels } from '../../kmeans/labels.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type Hash, countBuckets } from './hash.js';
import { blockRowsOf, makeHasher } from './hasher.js';
import type { ClassLabel, LabelledRows } from './rows.js';
import {
  type BucketCounts,
  directTable,
  giveSlots,
  indexedTable,
  markListed,
  readCounts,
  storeWords,
  zeroWords,
} from './table.js';

/** A count has 32 bits. */
const MOST_ROWS = 2 ** 32 - 1;

/** The cost of one scattered increment. */
const COUNT_COST = 25;

/** All that was learnt from some rows. Equal rows give equal counts, however they were split. */
export interface ClassCounts extends BucketCounts {
  /** In sorted order, and the rows of each. */
  classes: ClassLabel[];
  sizes: number[];
}

export function rowsOf({ sizes }: ClassCounts): number {
  return sizes.reduce((sum, size) => sum + size, 0);
}

export function requireCountable(rows: number): void {
  if (rows <= MOST_ROWS) return;
  throw invalidData(`A model can count ${MOST_ROWS} rows; got ${rows}. Fit on a sample.`);
}

/**
 * A slot for every bucket is quickest, and is used if that is not much larger than a bucket for every
 * row. Otherwise the rows' buckets are all kept, to find those in use before they are counted.
 */
export function* countRows(scope: Scope, hash: Hash, shard: LabelledRows): Work<ClassCounts> {
  const { masks, bitsPerMask } = hash;
  const { rows } = shard.matrix.fields;
  const { classes, sizes } = shard;
  if (rows === 0) return { classes, sizes, buckets: new Uint32Array(), counts: new Uint32Array() };
  const isDirect = bitsPerMask < 5 || 2 ** bitsPerMask * classes.length <= 4 * rows;
  const blockRows = blockRowsOf(hash);
  const capacity = isDirect ? Math.min(rows, blockRows) : rows;
  const table = yield* (isDirect ? directTable : indexedTable)(scope, hash, classes.length);
  const { buckets, hashRows } = yield* makeHasher(scope, hash, shard, capacity);
  const overBlock = (kernel: typeof countClasses, start: number) => {
    const count = Math.min(blockRows, rows - start);
    const block = { first: isDirect ? 0 : start, rows: count, labels: shard.labels.part(start) };
    const task = scope.struct(ClassCountTask, { buckets, ...block, table });
    return job(kernel, task, masks, COUNT_COST * count);
  };
  let slots = Math.min(countBuckets(hash), masks * rows);
  if (!isDirect) {
    scope.report('hashing', 0, 0);
    yield hashRows(0, rows);
    for (let start = 0; start < rows; start += blockRows) yield overBlock(markRowBuckets, start);
    slots = yield* giveSlots(scope, hash, table);
    table.set('counts', yield* zeroWords(scope, slots * classes.length));
  }
  for (let start = 0; start < rows; start += blockRows) {
    scope.report('counting', start / blockRows, start / rows);
    if (isDirect) yield hashRows(start, Math.min(blockRows, rows - start));
    yield overBlock(countClasses, start);
  }
  return { classes, sizes, ...(yield* readCounts(scope, hash, table, slots)) };
}

/** The sum of counts that were made with one hash. Their classes need not be the same. */
export function* mergeCounts(
  scope: Scope,
  hash: Hash,
  parts: readonly ClassCounts[],
): Work<ClassCounts> {
  if (parts.length === 1) return parts[0];
  requireCountable(parts.reduce((sum, part) => sum + rowsOf(part), 0));
  const classes = [...new Set(parts.flatMap((part) => part.classes))].sort(compareLabels);
  const placeOf = new Map(classes.map((label, place) => [label, place]));
  const sizes = classes.map(() => 0);
  const release = scope.mark();
  const table = yield* indexedTable(scope, hash, classes.length);
  for (const part of parts) yield* markListed(scope, table, part.buckets);
  const slots = yield* giveSlots(scope, hash, table);
  table.set('counts', yield* zeroWords(scope, slots * classes.length));
  for (const part of parts) {
    const releasePart = scope.mark();
    const places = part.classes.map((label) => placeOf.get(label) as number);
    places.forEach((place, c) => (sizes[place] += part.sizes[c]));
    const task = scope.struct(AddCountsTask, {
      buckets: yield* storeWords(scope, part.buckets),
      counts: yield* storeWords(scope, part.counts),
      classes: places.length,
      places: scope.arrayOf(Int32Array, places),
      table,
    });
    yield job(addClassCounts, task, part.buckets.length, COUNT_COST * (places.length + 1));
    releasePart();
  }
  const merged = yield* readCounts(scope, hash, table, slots);
  release();
  return { classes, sizes, ...merged };
}

/** What is wrong with counts from outside, if anything is. Kernels can trust those that pass. */
export function faultOfCounts(hash: Hash, part: ClassCounts): string | undefined {
  const { classes, sizes, buckets, counts } = part;
  const width = classes.length;
  const isNext = (label: ClassLabel, c: number) =>
    (typeof label === 'string' || Number.isFinite(label)) &&
    (c === 0 || compareLabels(classes[c - 1], label) < 0);
  if (!classes.every(isNext)) return 'classes must be numbers or strings, in sorted order';
  const isSize = (size: number) => isCount(size) && size > 0;
  if (sizes.length !== width || !sizes.every(isSize) || rowsOf(part) > MOST_ROWS) {
    return `sizes must be ${width} counts of rows`;
  }
  if (counts.length !== buckets.length * width) return `each bucket needs ${width} counts`;
  let slot = 0;
  for (let mask = 0; mask < hash.masks; mask++) {
    const left = [...sizes];
    for (; slot < buckets.length && buckets[slot] >>> hash.bitsPerMask === mask; slot++) {
      let any = 0;
      for (let c = 0; c < width; c++) {
        left[c] -= counts[slot * width + c];
        any |= counts[slot * width + c];
      }
      if (!any || buckets[slot] <= buckets[slot - 1]) return 'buckets must rise, and hold rows';
    }
    if (left.some((rows) => rows !== 0)) return `the counts of mask ${mask} must add up to sizes`;
  }
  return slot === buckets.length ? undefined : `buckets must be below ${countBuckets(hash)}`;
}
