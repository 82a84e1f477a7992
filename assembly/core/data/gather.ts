import { get } from '../runtime/arrays';
import { assertArrays } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { Matrix, assertRows, assertSameWidth, rowAt } from './matrix';


@unmanaged
export class GatherTask {
  source: Matrix;
  /** Int32 per row of `target`, which has the precision of `source`. */
  picks: usize;
  target: Matrix;
}

export function gatherRows(task: GatherTask, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.target, begin, end);
    assertSameWidth(task.source, task.target);
    assert(task.source.wide == task.target.wide);
    assertArrays<i32>(task.picks);
  }
  const bytes = rowAt(task.source, 1) - task.source.data;
  for (let i = begin; i < end; i++) {
    const from = rowAt(task.source, get<i32>(task.picks, i));
    const to = rowAt(task.target, i);
    let p: usize = 0;
    for (; p + 16 <= bytes; p += 16) v128.store(to + p, v128.load(from + p));
    for (; p < bytes; p += 4) store<i32>(to + p, load<i32>(from + p));
  }
}
