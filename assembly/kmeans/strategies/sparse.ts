// Elkan, Yinyang and block-vector k-means on sparse rows.

import { assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { BlockVector, blockVectorBytes, runBlockVector } from './block-vector';
import { Elkan, elkanBytes, runElkan } from './elkan';
import { SparseBounder, SparseDistances, assertSparseSearch } from './sparse-space';
import { Yinyang, runYinyang, yinyangBytes } from './yinyang';


@unmanaged
export class SparseElkan {
  state: Elkan;
  space: SparseDistances;
  bounder: SparseBounder;
}

export function assignSparseElkanScratch(task: SparseElkan): usize {
  return elkanBytes(task.space, task.bounder);
}

export function assignSparseElkan(task: SparseElkan, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseSearch(task.space, task.bounder, begin, end);
    assertScratch(thread);
  }
  task.bounder.forget(thread.scratch + assignSparseElkanScratch(task));
  runElkan(task.state, task.space, task.bounder, begin, end, thread);
}


@unmanaged
export class SparseYinyang {
  state: Yinyang;
  space: SparseDistances;
  bounder: SparseBounder;
}

export function assignSparseYinyangScratch(task: SparseYinyang): usize {
  return yinyangBytes(task.state, task.space, task.bounder);
}

export function assignSparseYinyang(
  task: SparseYinyang,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertSparseSearch(task.space, task.bounder, begin, end);
    assertScratch(thread);
  }
  task.bounder.forget(thread.scratch + assignSparseYinyangScratch(task));
  runYinyang(task.state, task.space, task.bounder, begin, end, thread);
}


@unmanaged
export class SparseBlockVector {
  state: BlockVector;
  space: SparseDistances;
  bounder: SparseBounder;
}

export function assignSparseBlockVectorScratch(task: SparseBlockVector): usize {
  return blockVectorBytes(task.space, task.bounder);
}

export function assignSparseBlockVector(
  task: SparseBlockVector,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertSparseSearch(task.space, task.bounder, begin, end);
    assertScratch(thread);
  }
  runBlockVector(task.state, task.space, task.bounder, begin, end, thread);
}
