import {
  RANK_DIGIT_BITS,
  countRankDigits,
  makeRankKeys,
  placeRankKeys,
} from '../../generated/rank.js';
import { RankPass } from '../../generated/structs.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { inSlices } from '../runtime/slices.js';

/** Returns the address of the places of `values`, sorted by value - centre or its magnitude, then by place. */
export function* rankValues(
  scope: Scope,
  values: number,
  count: number,
  centre: number,
  byMagnitude: boolean,
): Work<number> {
  const task = scope.struct(RankPass, {
    keys: scope.allocate(8 * count),
    order: scope.allocate(4 * count),
    nextKeys: scope.allocate(8 * count),
    nextOrder: scope.allocate(4 * count),
    buckets: scope.allocate(4 << RANK_DIGIT_BITS),
    shift: 0,
  });
  scope.call(makeRankKeys, task, values, count, centre, byMagnitude);
  for (let shift = 0; shift < 64; shift += RANK_DIGIT_BITS) {
    task.set('shift', shift);
    yield;
    scope.call(countRankDigits, task, count);
    yield* inSlices(count, 100, (begin, end) => scope.call(placeRankKeys, task, begin, end));
    const { keys, order, nextKeys, nextOrder } = task.fields;
    task.set('keys', nextKeys);
    task.set('order', nextOrder);
    task.set('nextKeys', keys);
    task.set('nextOrder', order);
  }
  return task.fields.order;
}
