// MinHash signatures. A member is mixed once, and function f then permutes it as (x ^ mask) * factor.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { joinHalves } from '../../core/runtime/mix';
import { Thread } from '../../core/runtime/thread';
import { IdLists, listStart } from './lists';

/** Functions are taken this many at a time: their factors, then their masks. */
export const MINHASH_TILE: i32 = 16;
const MIXED_MEMBERS: i32 = 512;


@unmanaged
export class MinHashTask {
  /** With `starts` 0, each list is a row of `width` codes, and its members are (column, code). */
  lists: IdLists;
  width: i32;
  salt: u32;
  /** Whole tiles, for `tables` signatures of `length` functions each. */
  functions: usize;
  tables: i32;
  length: i32;
  /** Out, 64 bits per table and list. */
  keys: usize;
}

/** MurmurHash3's finaliser, a bijection, in each lane. */
@inline
function mixLanes(v: v128): v128 {
  v = i32x4.mul(v128.xor(v, i32x4.shr_u(v, 16)), i32x4.splat(0x85ebca6b));
  v = i32x4.mul(v128.xor(v, i32x4.shr_u(v, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(v, i32x4.shr_u(v, 16));
}

function lowerMinima(mixed: usize, count: i32, tile: usize, minima: usize): void {
  const factor0 = v128.load(tile);
  const factor1 = v128.load(tile, 16);
  const factor2 = v128.load(tile, 32);
  const factor3 = v128.load(tile, 48);
  const mask0 = v128.load(tile, 64);
  const mask1 = v128.load(tile, 80);
  const mask2 = v128.load(tile, 96);
  const mask3 = v128.load(tile, 112);
  let least0 = v128.load(minima);
  let least1 = v128.load(minima, 16);
  let least2 = v128.load(minima, 32);
  let least3 = v128.load(minima, 48);
  for (const end = at<u32>(mixed, count); mixed < end; mixed += 4) {
    const member = v128.load32_splat(mixed);
    least0 = i32x4.min_u(least0, i32x4.mul(v128.xor(member, mask0), factor0));
    least1 = i32x4.min_u(least1, i32x4.mul(v128.xor(member, mask1), factor1));
    least2 = i32x4.min_u(least2, i32x4.mul(v128.xor(member, mask2), factor2));
    least3 = i32x4.min_u(least3, i32x4.mul(v128.xor(member, mask3), factor3));
  }
  v128.store(minima, least0);
  v128.store(minima, least1, 16);
  v128.store(minima, least2, 32);
  v128.store(minima, least3, 48);
}

/** Each step is a bijection of the key, so signatures that differ in one place never collide. */
@inline
function foldMinima(minima: usize, length: i32): u64 {
  let key: u64 = 0;
  for (let i = 0; i < length; i++) {
    key = (rotl<u64>(key, 32) ^ (<u64>get<u32>(minima, i))) * joinHalves(0x9e3779b9, 0x7f4a7c15);
  }
  return key;
}

export function signListsScratch(task: MinHashTask): usize {
  return 4 * <usize>(MIXED_MEMBERS + roundUp(task.tables * task.length, MINHASH_TILE));
}

export function signLists(task: MinHashTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, task.lists.count);
    assert(task.tables > 0 && task.length > 0);
    assertArrays<u32>(task.lists.ids, task.functions);
    assertArrays<u64>(task.keys);
    assertScratch(thread);
  }
  const lists = task.lists;
  const tables = task.tables;
  const length = task.length;
  const functions = roundUp(tables * length, MINHASH_TILE);
  const mixed = thread.scratch;
  const minima = at<u32>(mixed, MIXED_MEMBERS);
  const salt = i32x4.splat(task.salt);
  const areRows = !lists.starts;
  for (let list = begin; list < end; list++) {
    const start = areRows ? list * task.width : listStart(lists, list);
    const size = areRows ? task.width : listStart(lists, list + 1) - start;
    for (let f = 0; f < functions; f += 4) v128.store(at<u32>(minima, f), i32x4.splat(-1));
    for (let done = 0; done < size; done += MIXED_MEMBERS) {
      const count = min(size - done, MIXED_MEMBERS);
      const members = at<u32>(lists.ids, start + done);
      for (let i = 0; i < count; i += 4) {
        let v = mixLanes(v128.xor(v128.load(at<u32>(members, i)), salt));
        if (areRows)
          v = mixLanes(i32x4.add(v, i32x4.add(i32x4.splat(done + i), i32x4(0, 1, 2, 3))));
        v128.store(at<u32>(mixed, i), v);
      }
      for (let f = 0; f < functions; f += MINHASH_TILE) {
        lowerMinima(mixed, count, at<u64>(task.functions, f), at<u32>(minima, f));
      }
    }
    for (let table = 0; table < tables; table++) {
      const key = foldMinima(at<u32>(minima, table * length), length);
      set<u64>(task.keys, table * lists.count + list, key);
    }
  }
}
