import {
  RANK_DIGIT_BITS,
  countRankDigits,
  makeRankKeys,
  placeRankKeys,
} from '../../generated/rank.js';
import { RankPass } from '../../generated/structs.js';
import type { Block } from '../runtime/block.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import { inSlices } from '../runtime/slices.js';

/** Returns the places of `values`, sorted by value - centre or its magnitude, then by place. */
export function* rankValues(
  scope: Scope,
  values: Block<Float64Array>,
  centre: number,
  byMagnitude: boolean,
): Work<Block<Int32Array>> {
  const count = values.length;
  const task = scope.struct(RankPass, {
    keys: scope.array(BigUint64Array, count),
    order: scope.array(Int32Array, count),
    nextKeys: scope.array(BigUint64Array, count),
    nextOrder: scope.array(Int32Array, count),
    buckets: scope.array(Int32Array, 1 << RANK_DIGIT_BITS),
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
  return scope.blockAt(Int32Array, task.fields.order, count);
}

/** Each value's rank, from 1 for the lowest. Equal values rank in their order. */
export function* ranksOf(scope: Scope, values: Float64Array): Work<Float64Array> {
  const release = scope.mark();
  const order = (yield* rankValues(scope, scope.arrayOf(Float64Array, values), 0, false)).view();
  const ranks = new Float64Array(values.length);
  for (let i = 0; i < order.length; i++) ranks[order[i]] = i + 1;
  release();
  return ranks;
}
