// A round of neighbour descent (Dong, Charikar and Li, 2011). Each row changes only its own list, from
// the lists as the round began, so threads change nothing.

import { at, fillInt32, get, roundUp, set } from '../runtime/arrays';
import { assertArrays, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { NO_NEIGHBOR } from './heap';
import { screenRecords } from './pair';
import { offerOnce } from './remeasure';
import { fetchRecords, recordAt } from './screen';
import { Shortlists, assertLists, indicesOf } from './shortlists';


@unmanaged
export class Descent {
  /** Screened, of rows with stored records among themselves. */
  lists: Shortlists;
  /** Int32, 2k for each row: its list as the round began, then rows that listed it; or NO_NEIGHBOR. */
  links: usize;
  /** Int32: the rows, with near ones together. These are the job's items. */
  order: usize;
}

export function copyLinks(task: Descent, begin: i32, end: i32, _thread: Thread): void {
  const k = task.lists.k;
  if (!ASC_NO_ASSERT) {
    assertLists(task.lists, begin, end);
    assertArrays<i32>(task.links);
  }
  for (let row = begin; row < end; row++) {
    const links = at<i32>(task.links, 2 * k * row);
    for (let i = 0; i < k; i++) set<i32>(links, i, get<i32>(indicesOf(task.lists, row), i));
    fillInt32(at<i32>(links, k), k, NO_NEIGHBOR);
  }
}

/** Links rows back to those that list them, as far as there is room. `counts` starts as zeros. */
export function reverseLinks(task: Descent, counts: usize, begin: i32, end: i32): void {
  const k = task.lists.k;
  if (!ASC_NO_ASSERT) {
    assertLists(task.lists, begin, end);
    assertArrays<i32>(task.links, counts);
  }
  for (let row = begin; row < end; row++) {
    for (let i = 0; i < k; i++) {
      const other = get<i32>(task.links, 2 * k * row + i);
      if (other == NO_NEIGHBOR || get<i32>(counts, other) == k) continue;
      set<i32>(task.links, 2 * k * other + k + get<i32>(counts, other), row);
      set<i32>(counts, other, get<i32>(counts, other) + 1);
    }
  }
}

/** A table of the rows that a query has met. One that is forgotten is only measured again. */
const MET_BITS: i32 = 11;
const MET_BYTES: usize = 4 << MET_BITS;
const FETCH_ROWS: i32 = 4;

/** Lists the rows at `links` that have not been met, from `end` on. Returns the new end. */
@inline
function listUnmet(links: usize, count: i32, met: usize, end: usize): usize {
  for (let i = 0; i < count; i++) {
    const row = get<i32>(links, i);
    const place = at<i32>(met, (row * <i32>0x9e3779b1) >>> (32 - MET_BITS));
    store<i32>(end, row);
    end += ((<usize>(load<i32>(place) != row)) & (<usize>(row != NO_NEIGHBOR))) << 2;
    store<i32>(place, row);
  }
  return end;
}

export function descendScratch(task: Descent): usize {
  const k = task.lists.k;
  return MET_BYTES + ((<usize>roundUp(2 * k * k + k + 1, 4)) << 2);
}

export function descend(task: Descent, begin: i32, end: i32, thread: Thread): void {
  const lists = task.lists;
  const rows = lists.queries;
  const k = lists.k;
  if (!ASC_NO_ASSERT) {
    assertLists(lists, begin, end);
    assert(lists.skipSelf && !lists.exact);
    assertArrays<i32>(task.links, task.order, rows.records);
    assertScratch(thread);
  }
  const met = thread.scratch;
  const found = met + MET_BYTES;
  for (let item = begin; item < end; item++) {
    const query = get<i32>(task.order, item);
    const links = at<i32>(task.links, 2 * k * query);
    fillInt32(met, 1 << MET_BITS, -1);
    listUnmet(links, k, met, found);
    let last = listUnmet(at<i32>(links, k), k, met, found);
    for (let i = 0; i < 2 * k; i++) {
      const other = get<i32>(links, i);
      if (other != NO_NEIGHBOR) last = listUnmet(at<i32>(task.links, 2 * k * other), k, met, last);
    }
    const count = <i32>((last - found) >> 2);
    for (let i = 0; i < count; i++) {
      if (i % FETCH_ROWS == 0) {
        thread.fetched = fetchRecords(rows, at<i32>(found, i), min(FETCH_ROWS, count - i));
      }
      const row = get<i32>(found, i);
      const square = screenRecords(rows.screen, recordAt(rows, query), recordAt(rows, row));
      if (row != query) offerOnce(lists, query, square, row);
    }
    thread.distances += count;
  }
}
