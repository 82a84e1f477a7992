// The k nearest members of a set of panels. Each query keeps a heap of exact squares, farthest on
// top, and only members that the screen cannot rule out are measured.

import { assertSameWidth } from '../data/matrix';
import { at, get, set } from '../runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { exactSquare } from './exact';
import { emptyHeaps, finishHeap, offerRow } from './heap';
import {
  BATCH_ROWS,
  CUTOFF,
  NORM,
  batchBytes,
  lanesWithinCutoff,
  openRange,
  screenBatch,
} from './batch';
import {
  PANEL_WIDTH,
  Panels,
  ScreenedRows,
  assertScreening,
  cutoff,
  upperFromExact,
} from './screen';


@unmanaged
export class NeighborsTask {
  queries: ScreenedRows;
  references: Panels;
  /** The panels that this pass covers. The heaps carry over from pass to pass. */
  fromPanel: i32;
  toPanel: i32;
  k: i32;
  /** Whether query i must not find reference i. */
  skipSelf: bool;
  /** Out, k per query: int32 indices, and float64 squares that the last pass turns to distances. */
  indices: usize;
  distances: usize;
}

/** An upper bound on the distance of a query's farthest neighbour so far. */
export function farthestKept(task: NeighborsTask, query: i32): f32 {
  return upperFromExact(task.queries.screen, get<f64>(task.distances, query * task.k));
}

function updateCutoff(task: NeighborsTask, batch: usize, entry: i32, query: i32): void {
  const norm = get<f32>(batch + NORM, entry);
  set<f32>(batch + CUTOFF, entry, cutoff(task.queries.screen, norm, farthestKept(task, query)));
}

export function offerLanes(task: NeighborsTask, query: i32, panel: i32, lanes: i32): void {
  const references = task.references;
  const squares = at<f64>(task.distances, query * task.k);
  const indices = at<i32>(task.indices, query * task.k);
  for (; lanes; lanes &= lanes - 1) {
    const member = get<i32>(references.members, panel * PANEL_WIDTH + ctz(lanes));
    if (member < 0 || (task.skipSelf && member == query)) continue;
    const square = exactSquare(task.queries.matrix, query, references.source.matrix, member);
    offerRow(squares, indices, task.k, square, member);
  }
}

export function findNeighborsScratch(task: NeighborsTask): usize {
  return batchBytes(task.queries);
}

function assertSearch(task: NeighborsTask, begin: i32, end: i32, thread: Thread): void {
  assertScreening(task.queries, begin, end, task.references);
  assertSameWidth(task.queries.matrix, task.references.source.matrix);
  assertRange(task.fromPanel, task.toPanel, task.references.count);
  assert(0 < task.k && task.k <= task.references.source.matrix.rows - <i32>task.skipSelf);
  assertArrays<i32>(task.indices);
  assertArrays<f64>(task.distances);
  assertScratch(thread);
}

/** Empties the queries' heaps if this is the first pass. */
export function startPass(task: NeighborsTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) assertSearch(task, begin, end, thread);
  if (task.fromPanel > 0) return;
  const first = begin * task.k;
  emptyHeaps(at<f64>(task.distances, first), at<i32>(task.indices, first), end * task.k - first);
}

/** Sorts the queries' heaps if this is the last pass. */
export function endPass(task: NeighborsTask, begin: i32, end: i32): void {
  if (task.toPanel < task.references.count) return;
  const k = task.k;
  for (let query = begin; query < end; query++) {
    finishHeap(at<f64>(task.distances, query * k), at<i32>(task.indices, query * k), k);
  }
}

export function findNeighbors(task: NeighborsTask, begin: i32, end: i32, thread: Thread): void {
  const batch = thread.scratch;
  startPass(task, begin, end, thread);
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    openRange(batch, task.queries, first, count);
    for (let i = 0; i < count; i++) updateCutoff(task, batch, i, first + i);
    for (let panel = task.fromPanel; panel < task.toPanel; panel++) {
      screenBatch(batch, count, task.references, panel);
      for (let i = 0; i < count; i++) {
        const lanes = lanesWithinCutoff(batch, i);
        if (!lanes) continue;
        offerLanes(task, first + i, panel, lanes);
        updateCutoff(task, batch, i, first + i);
      }
    }
  }
  endPass(task, begin, end);
}
