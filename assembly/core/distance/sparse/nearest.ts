// Each sparse row's exact nearest centre, and its distances to all of them.

import { at, get, set } from '../../runtime/arrays';
import { assertArrays, assertScratch } from '../../runtime/asserts';
import { Thread } from '../../runtime/thread';
import { InvertedIndex, assertScoring, slotCount } from './inverted';
import { rowStart } from '../../data/sparse/matrix';
import { scoreBytes, scoreRow, settleScores } from './scores';
import { SparseSpace, assertSparseSpace, exactCost } from './space';


@unmanaged
export class SparseScan {
  index: InvertedIndex;
  labels: usize;
  /** Float64 per row, or 0: the exact cost with which its label won. */
  costs: usize;
  /**
   * Float64 per centre, or 0 to look at every centre: not 0 for those that moved since `labels` and
   * `costs` were set. They must have the leading slots.
   */
  shifts: usize;
}

export function scanSparseRowsScratch(task: SparseScan): usize {
  return scoreBytes(task.index);
}

/**
 * With `shifts`, this is invariant-centroid pruning (Aoyama and Saito): a row whose own centre is
 * no worse than when it won cannot prefer a centre that has stood still.
 */
export function scanSparseRows(task: SparseScan, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertScoring(task.index, begin, end);
    assertArrays<i32>(task.labels);
    if (task.shifts) assertArrays<f64>(task.shifts, task.costs);
    assertScratch(thread);
  }
  const index = task.index;
  const space = index.space;
  const rows = space.rows.matrix;
  for (let row = begin; row < end; row++) {
    let label = -1;
    let cost: f64 = Infinity;
    let slots = slotCount(index);
    if (space.cosine && rowStart(rows, row) == rowStart(rows, row + 1)) {
      label = slots = 0;
      cost = 0;
    } else if (task.shifts) {
      const won = get<f64>(task.costs, row);
      label = get<i32>(task.labels, row);
      cost = get<f64>(task.shifts, label) > 0 ? exactCost(space, row, label) : won;
      if (cost <= won) slots = index.leading;
    }
    thread.multiplications += scoreRow(index, row, slots, thread.scratch);
    thread.distances += slots;
    const costOut = task.costs ? at<f64>(task.costs, row) : 0;
    label = settleScores(index, row, slots, thread.scratch, label, cost, costOut, thread);
    set<i32>(task.labels, row, label);
  }
}


@unmanaged
export class SparsePairs {
  space: SparseSpace;
  firstRow: i32;
  /** Out, float64 per row from `firstRow` on and per centre: the distance, or 1 - cosine. */
  distances: usize;
}

export function measureSparsePairs(task: SparsePairs, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseSpace(task.space, task.firstRow + begin, task.firstRow + end);
    assertArrays<f64>(task.distances);
  }
  const space = task.space;
  const k = space.centres.matrix.rows;
  for (let centre = 0; centre < k; centre++) {
    for (let i = begin; i < end; i++) {
      const cost = exactCost(space, task.firstRow + i, centre);
      const distance = space.cosine ? min(max(1 + cost, 0), 2) : sqrt(cost);
      set<f64>(task.distances, i * k + centre, distance);
    }
  }
}
