// Half the distances between centres. A row within half of |a - c| of a is not nearer to c.

import { at, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { minF32 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { BATCH_ROWS, batchBytes, boundBatch, boundsAt, openRange } from '../../core/distance/batch';
import { FAR, PANEL_WIDTH, Panels, assertScreening } from '../../core/distance/screen';
import { lineAt } from './lower-table';


@unmanaged
export class HalfDistances {
  /** Packed, with centre i in slot i. */
  centres: Panels;
  /** Out, float32 lower bounds: a line for each centre, an entry for each slot. Its own is FAR. */
  table: usize;
  /** Out, float32 per centre: the least of its line. */
  halfGaps: usize;
}

export function measureHalfDistancesScratch(task: HalfDistances): usize {
  return batchBytes(task.centres.source);
}

export function measureHalfDistances(
  task: HalfDistances,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertScreening(task.centres.source, begin, end, task.centres);
    assertArrays<f32>(task.table, task.halfGaps);
    assertScratch(thread);
  }
  const centres = task.centres;
  const stride = centres.count * PANEL_WIDTH;
  const batch = thread.scratch;
  const half = f32x4.splat(0.5);
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    openRange(batch, centres.source, first, count);
    for (let panel = 0; panel < centres.count; panel++) {
      boundBatch(batch, count, centres, panel);
      for (let i = 0; i < count; i++) {
        const target = at<f32>(lineAt(task.table, stride, first + i), panel * PANEL_WIDTH);
        v128.store(target, f32x4.mul(v128.load(boundsAt(batch, i)), half));
        v128.store(target, f32x4.mul(v128.load(boundsAt(batch, i), 16), half), 16);
      }
    }
  }
  for (let c = begin; c < end; c++) {
    const line = lineAt(task.table, stride, c);
    set<f32>(line, c, FAR);
    let least = f32x4.splat(FAR);
    for (let j = 0; j < stride; j += 4) least = f32x4.pmin(least, v128.load(at<f32>(line, j)));
    set<f32>(task.halfGaps, c, minF32(least));
  }
}
