// A row's class probabilities: the mean, over its buckets that are in use, of their frequencies.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { firstLanes, sumI32, zipHigh, zipLow } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { isInUse, slotOf } from './bucket-index';
import { RowBuckets, assertBuckets, bucketAt } from './buckets';
import { ClassTable, countsAt } from './counts';


@unmanaged
export class FrequencyTask {
  buckets: RowBuckets;
  /** It has an index. */
  table: ClassTable;
  /** Float64 per class: the answer for a row that meets no bucket in use. */
  prior: usize;
  /** Out, unless 0: float64, rows x classes. */
  probabilities: usize;
  /** Out, int32 per row: the first of its likeliest classes. */
  winners: usize;
}

/** A bucket that a row falls in. */
@unmanaged
class BucketHit {
  /** One over the rows in it. */
  share: f64;
  counts: usize;
}

const HIT_BYTES: usize = 16;

export function averageFrequenciesScratch(task: FrequencyTask): usize {
  return <usize>task.buckets.masks * HIT_BYTES + ((<usize>(task.table.classes + 3)) << 3);
}

/** Lists a row's buckets that are in use, and returns the end of the list. */
function listHits(task: FrequencyTask, row: i32, hits: usize): usize {
  const counts = task.table.counts;
  const classes = task.table.classes;
  const index = task.table.index;
  const stride = (<usize>task.buckets.stride) << 2;
  let place = bucketAt(task.buckets, 0, row);
  for (let left = task.buckets.masks; left > 0; left--, place += stride) {
    const bucket = load<i32>(place);
    changetype<BucketHit>(hits).counts = countsAt(counts, classes, slotOf(index, bucket));
    hits += <usize>isInUse(index, bucket) * HIT_BYTES;
  }
  return hits;
}

function findShares(hits: usize, end: usize, classes: i32): void {
  const whole = (classes - 1) & ~3;
  const tail = firstLanes(classes - whole);
  for (; hits < end; hits += HIT_BYTES) {
    const hit = changetype<BucketHit>(hits);
    const counts = hit.counts;
    let totals = v128.and(v128.load(at<u32>(counts, whole)), tail);
    for (let c = 0; c < whole; c += 4) totals = i32x4.add(totals, v128.load(at<u32>(counts, c)));
    hit.share = 1 / <f64>(<u32>sumI32(totals));
  }
}

/** Writes whole groups of four means. Those past the last class mean nothing. */
function averageHits(hits: usize, end: usize, classes: i32, means: usize): void {
  const count = f64x2.splat(<f64>((end - hits) / HIT_BYTES));
  // Under the exponent of 2^52, an unsigned integer is the float64 that is so much greater.
  const exponent = i32x4.splat(0x43300000);
  const bias = f64x2.splat(4503599627370496);
  for (let c = 0; c < classes; c += 4) {
    let low = f64x2.splat(0);
    let high = low;
    for (let hit = hits; hit < end; hit += HIT_BYTES) {
      const counts = v128.load(at<u32>(changetype<BucketHit>(hit).counts, c));
      const share = v128.load_splat<f64>(hit);
      low = f64x2.add(low, f64x2.mul(f64x2.sub(zipLow(counts, exponent), bias), share));
      high = f64x2.add(high, f64x2.mul(f64x2.sub(zipHigh(counts, exponent), bias), share));
    }
    v128.store(at<f64>(means, c), f64x2.div(low, count));
    v128.store(at<f64>(means, c), f64x2.div(high, count), 16);
  }
}

export function averageFrequencies(
  task: FrequencyTask,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertBuckets(task.buckets, begin, end);
    assert(task.table.classes > 0);
    assertArrays<i32>(task.table.counts, task.table.index, task.winners);
    assertArrays<f64>(task.prior);
    assertScratch(thread);
  }
  const classes = task.table.classes;
  const hits = thread.scratch;
  const out = task.probabilities;
  for (let row = begin; row < end; row++) {
    const last = listHits(task, row, hits);
    let means = task.prior;
    if (last > hits) {
      means = last;
      findShares(hits, last, classes);
      averageHits(hits, last, classes, means);
    }
    let winner = 0;
    for (let c = 0; c < classes; c++) {
      const mean = get<f64>(means, c);
      winner = select(c, winner, mean > get<f64>(means, winner));
      if (out) set<f64>(out, row * classes + c, mean);
    }
    set<i32>(task.winners, row, winner);
  }
}
