// Capó's misassignment function: how far a block is from being sure that it lies in one cluster.

import { get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertRows, assertSameWidth, rowAt } from '../../core/data/matrix';


@unmanaged
export class MisassignmentTask {
  /** Float64 per block, like the diagonals and the outputs. */
  means: Matrix;
  diagonals: usize;
  centres: Matrix;
  /** Out: max(0, 2 diagonal - (d2 - d1)) for the two nearest centres, and d1. */
  misassignments: usize;
  nearest: usize;
}

export function measureMisassignmentScratch(task: MisassignmentTask): usize {
  return (<usize>task.means.cols) << 5;
}


@inline
function finish(task: MisassignmentTask, block: i32, last: i32, best: v128, second: v128): void {
  const near = f64x2.sqrt(best);
  const gaps = f64x2.sub(f64x2.sqrt(second), near);
  for (let lane = 0; lane < 2 && block <= last; lane++, block++) {
    const gap = lane ? f64x2.extract_lane(gaps, 1) : f64x2.extract_lane(gaps, 0);
    set<f64>(task.misassignments, block, max<f64>(0, 2 * get<f64>(task.diagonals, block) - gap));
    set<f64>(task.nearest, block, lane ? f64x2.extract_lane(near, 1) : f64x2.extract_lane(near, 0));
  }
}

/** Four blocks at a time, one to a lane, from differences: d2 - d1 would not survive a screen. */
export function measureMisassignment(
  task: MisassignmentTask,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertRows(task.means, begin, end);
    assertSameWidth(task.means, task.centres);
    assert(task.means.wide && task.centres.wide);
    assertArrays<f64>(task.diagonals, task.misassignments, task.nearest);
    assertScratch(thread);
  }
  const cols = task.means.cols;
  const tile = thread.scratch;
  const tileEnd = tile + ((<usize>cols) << 5);
  const centresEnd = rowAt(task.centres, task.centres.rows);
  for (let block = begin; block < end; block += 4) {
    for (let lane = 0; lane < 4; lane++) {
      const mean = rowAt(task.means, min(block + lane, end - 1));
      for (let j = 0; j < cols; j++) set<f64>(tile, 4 * j + lane, get<f64>(mean, j));
    }
    let bestA = f64x2.splat(Infinity);
    let bestB = bestA;
    let secondA = bestA;
    let secondB = bestA;
    for (let centre = task.centres.data; centre < centresEnd;) {
      let sumA = f64x2.splat(0);
      let sumB = sumA;
      let place = tile;
      do {
        const value = v128.load_splat<f64>(centre);
        const a = f64x2.sub(v128.load(place), value);
        const b = f64x2.sub(v128.load(place, 16), value);
        sumA = f64x2.add(sumA, f64x2.mul(a, a));
        sumB = f64x2.add(sumB, f64x2.mul(b, b));
        centre += 8;
      } while ((place += 32) < tileEnd);
      secondA = f64x2.pmin(secondA, f64x2.pmax(bestA, sumA));
      secondB = f64x2.pmin(secondB, f64x2.pmax(bestB, sumB));
      bestA = f64x2.pmin(bestA, sumA);
      bestB = f64x2.pmin(bestB, sumB);
    }
    finish(task, block, end - 1, bestA, secondA);
    finish(task, block + 2, end - 1, bestB, secondB);
  }
  thread.distances += <f64>(end - begin) * <f64>task.centres.rows;
}
