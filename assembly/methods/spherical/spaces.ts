// Dense and sparse unit rows, as the algorithms of bounds.ts see them. Each is a Space as in
// kmeans/strategies/search.ts, of minus the cosine, and can also bound a row's cosines with all
// centres at once.

import { assertScreening } from '../../core/distance/screen';
import { DenseBounder, DenseSpace, assertDenseSearch } from '../../kmeans/strategies/dense-space';
import { Search } from '../../kmeans/strategies/search';
import { at, get } from '../../core/runtime/arrays';
import { assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { BATCH_ROWS } from '../../core/distance/batch';
import { InvertedIndex, assertScoring, slotCount } from '../../core/distance/sparse/inverted';
import { rowStart } from '../../core/data/sparse/matrix';
import { scoreBytes, scoreError, scoreRow } from '../../core/distance/sparse/scores';
import { exactCost } from '../../core/distance/sparse/space';
import { SLACK } from './angles';
import { CosineBounds, cosineBytes, runCosineBounds, runHalfAngles } from './bounds';

/** Cosines come from the screen's chords, so that close calls fall as in the plain algorithm. */
@unmanaged
export class DenseCosines {
  state: CosineBounds;
  space: DenseSpace;
  /** With centre i in slot i. */
  bounder: DenseBounder;
  /** A cosine is 1 less this times a squared distance in the screen's units. */
  factor: f32;


  @inline
  workBytes(): usize {
    return this.bounder.workBytes() + this.space.workBytes(BATCH_ROWS);
  }


  @inline
  isZero(_row: i32): bool {
    return false;
  }


  @inline
  open(search: Search, work: usize, place: i32): void {
    this.space.open(search, work + this.bounder.workBytes(), place);
  }


  @inline
  estimate(search: Search, centre: i32): f32 {
    return this.space.estimate(search, centre);
  }


  @inline
  lower(search: Search, estimate: f32): f32 {
    const chord = max<f32>(this.space.lower(search, estimate), 0);
    return chord * chord * this.factor - 1 - SLACK;
  }


  @inline
  upper(search: Search, estimate: f32): f32 {
    const chord = this.space.upper(search, estimate);
    return chord * chord * this.factor - 1 + SLACK;
  }


  @inline
  exact(row: i32, centre: i32): f64 {
    return this.space.exact(row, centre);
  }

  /** For each of `count` rows, writes upper bounds on its cosines at its address in `lines`. */
  boundAll(rows: usize, lines: usize, count: i32, work: usize): void {
    const bounder = this.bounder;
    const factor = f32x4.splat(this.factor);
    for (let i = 0; i < count; i++) bounder.list(work, i, get<i32>(rows, i));
    bounder.open(work, count);
    for (let panel = 0; panel < bounder.centres.count; panel++) {
      const bounds = bounder.bound(work, count, panel);
      for (let half = 0; half < 2 * count; half++) {
        const chords = f32x4.pmax(f32x4.splat(0), v128.load(at<v128>(bounds, half)));
        const gaps = f32x4.mul(f32x4.mul(chords, chords), factor);
        const target = at<v128>(get<usize>(lines, half >> 1), 2 * panel + (half & 1));
        v128.store(target, f32x4.sub(f32x4.splat(1 + SLACK), gaps));
      }
    }
  }
}


@unmanaged
export class SparseCosines {
  state: CosineBounds;
  /** With centre i in slot i. */
  index: InvertedIndex;


  @inline
  workBytes(): usize {
    return scoreBytes(this.index);
  }


  @inline
  isZero(row: i32): bool {
    const rows = this.index.space.rows.matrix;
    return rowStart(rows, row) == rowStart(rows, row + 1);
  }


  @inline
  open(_search: Search, _work: usize, _place: i32): void {}


  @inline
  estimate(search: Search, centre: i32): f32 {
    return <f32>this.exact(search.row, centre);
  }


  @inline
  lower(_search: Search, estimate: f32): f32 {
    return estimate - SLACK;
  }


  @inline
  upper(_search: Search, estimate: f32): f32 {
    return estimate + SLACK;
  }


  @inline
  exact(row: i32, centre: i32): f64 {
    return exactCost(this.index.space, row, centre);
  }

  boundAll(rows: usize, lines: usize, count: i32, work: usize): void {
    const index = this.index;
    const k = slotCount(index);
    for (let i = 0; i < count; i++) {
      const row = get<i32>(rows, i);
      const line = get<usize>(lines, i);
      const error = f32x4.splat(<f32>scoreError(index.space, row, 0) + SLACK);
      scoreRow(index, row, k, work);
      for (let j = 0; j < k; j += 4) {
        v128.store(at<f32>(line, j), f32x4.add(v128.load(at<f32>(work, j)), error));
      }
    }
  }
}

export function assignDenseCosinesScratch(task: DenseCosines): usize {
  return cosineBytes(task.state, task);
}

export function assignDenseCosines(task: DenseCosines, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertDenseSearch(task.space, task.bounder, begin, end);
    assertScratch(thread);
  }
  runCosineBounds(task.state, task, begin, end, thread);
}

export function halveDenseAnglesScratch(task: DenseCosines): usize {
  return cosineBytes(task.state, task);
}

export function halveDenseAngles(task: DenseCosines, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertScreening(task.bounder.rows, begin, end, task.bounder.centres);
    assertScratch(thread);
  }
  runHalfAngles(task.state, task, begin, end, thread);
}

export function assignSparseCosinesScratch(task: SparseCosines): usize {
  return cosineBytes(task.state, task);
}

export function assignSparseCosines(
  task: SparseCosines,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertScoring(task.index, begin, end);
    assert(task.index.space.cosine);
    assertScratch(thread);
  }
  runCosineBounds(task.state, task, begin, end, thread);
}

export function halveSparseAnglesScratch(task: SparseCosines): usize {
  return cosineBytes(task.state, task);
}

export function halveSparseAngles(task: SparseCosines, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertScoring(task.index, begin, end);
    assert(task.index.space.cosine && task.index.space.rows == task.index.space.centres);
    assertScratch(thread);
  }
  runHalfAngles(task.state, task, begin, end, thread);
}
