// Elkan, Yinyang and block-vector k-means on dense rows.

import { assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { BlockVector, blockVectorBytes, runBlockVector } from './block-vector';
import { DenseBounder, DenseSpace, assertDenseSearch } from './dense-space';
import { Elkan, elkanBytes, runElkan } from './elkan';
import { Yinyang, runYinyang, yinyangBytes } from './yinyang';


@unmanaged
export class DenseElkan {
  state: Elkan;
  space: DenseSpace;
  bounder: DenseBounder;
}

export function assignElkanScratch(task: DenseElkan): usize {
  return elkanBytes(task.space, task.bounder);
}

export function assignElkan(task: DenseElkan, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertDenseSearch(task.space, task.bounder, begin, end);
    assertScratch(thread);
  }
  runElkan(task.state, task.space, task.bounder, begin, end, thread);
}


@unmanaged
export class DenseYinyang {
  state: Yinyang;
  space: DenseSpace;
  bounder: DenseBounder;
}

export function assignYinyangScratch(task: DenseYinyang): usize {
  return yinyangBytes(task.state, task.space, task.bounder);
}

export function assignYinyang(task: DenseYinyang, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertDenseSearch(task.space, task.bounder, begin, end);
    assertScratch(thread);
  }
  runYinyang(task.state, task.space, task.bounder, begin, end, thread);
}


@unmanaged
export class DenseBlockVector {
  state: BlockVector;
  space: DenseSpace;
  bounder: DenseBounder;
}

export function assignBlockVectorScratch(task: DenseBlockVector): usize {
  return blockVectorBytes(task.space, task.bounder);
}

export function assignBlockVector(
  task: DenseBlockVector,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertDenseSearch(task.space, task.bounder, begin, end);
    assertScratch(thread);
  }
  runBlockVector(task.state, task.space, task.bounder, begin, end, thread);
}
