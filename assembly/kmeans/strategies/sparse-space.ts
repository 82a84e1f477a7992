// The Space and the Bounder of sparse rows. dense-space.ts says what their methods must do.

import { at, fillInt32, get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { BATCH_ROWS } from '../../core/distance/batch';
import {
  FAR,
  PANEL_WIDTH,
  Screen,
  lowerFromExact,
  upperFromExact,
} from '../../core/distance/screen';
import { InvertedIndex, slotCount } from '../../core/distance/sparse/inverted';
import { scaledSquare, scoreBytes, scoreError, scoreRow } from '../../core/distance/sparse/scores';
import {
  SparseSpace,
  assertSparseSpace,
  exactSparseSquare,
  nearSparseSquare,
} from '../../core/distance/sparse/space';
import { Search } from './search';

/** An estimate is the distance, good to float32. */
@unmanaged
export class SparseDistances {
  space: SparseSpace;
  /** Only its scale and its floor count. */
  screen: Screen;


  @inline
  workBytes(_count: i32): usize {
    return 0;
  }


  @inline
  open(_search: Search, _work: usize, _place: i32): void {}


  @inline
  estimate(search: Search, centre: i32): f32 {
    return <f32>(sqrt(nearSparseSquare(this.space, search.row, centre)) * this.space.scale);
  }


  @inline
  lower(_search: Search, estimate: f32): f32 {
    return estimate * <f32>(1 - 1e-6) - this.screen.floor;
  }


  @inline
  upper(_search: Search, estimate: f32): f32 {
    return estimate * <f32>(1 + 1e-6) + this.screen.floor;
  }


  @inline
  exact(row: i32, centre: i32): f64 {
    return exactSparseSquare(this.space, row, centre);
  }


  @inline
  tightenTo(search: Search, square: f64): void {
    search.upper = upperFromExact(this.screen, square);
    search.lower = lowerFromExact(this.screen, square);
  }
}

/**
 * A score's error is linear in the score s, so a squared distance is at least A - B s.
 * Returns A and B in the first two lanes.
 */
export function fitOf(space: SparseSpace, row: i32): v128 {
  const error = scoreError(space, row, 0);
  const offset = scaledSquare(space, row) * (1 - 1e-6) - 2 * error;
  const slope = 2 + 2 * (scoreError(space, row, 1) - error);
  return f32x4.replace_lane(f32x4.splat(<f32>offset), 1, <f32>slope);
}

/** Lower bounds on four distances. An error without limit gives NaN, which counts as 0. */
@inline
export function boundScores(screen: Screen, fit: v128, scores: v128): v128 {
  const offset = v128.shuffle<f32>(fit, fit, 0, 0, 0, 0);
  const squares = f32x4.sub(offset, f32x4.mul(v128.shuffle<f32>(fit, fit, 1, 1, 1, 1), scores));
  const roots = f32x4.sqrt(f32x4.pmax(f32x4.splat(0), squares));
  return f32x4.sub(f32x4.mul(roots, f32x4.splat(1 - 1e-6)), f32x4.splat(screen.floor));
}

/** Turns a row's scores against all centres into lower bounds on its distances. */
export function boundLine(index: InvertedIndex, screen: Screen, row: i32, line: usize): void {
  const fit = fitOf(index.space, row);
  for (let place = line; place < at<f32>(line, slotCount(index)); place += 16) {
    v128.store(place, boundScores(screen, fit, v128.load(place)));
  }
}

// The Bounder's work:  | listed rows | the rows that have lines | eight bounds each | lines |
const SCORED: usize = 4 * <usize>BATCH_ROWS;
const BOUNDS: usize = 2 * SCORED;
const LINES: usize = BOUNDS + 8 * SCORED;

/** Cheap bounds from block vectors if it has `panels`, or else close ones from the index. */
@unmanaged
export class SparseBounder {
  /** With centre i in slot i. It need be built only if there are no `panels`. */
  index: InvertedIndex;
  screen: Screen;
  /** Int32 per slot: its centre, or -1. */
  members: usize;
  /** Int32 per column: the offset of its block in a panel. */
  places: usize;
  /** A panel is dense:  | 8 scores of an empty row | block 0 of all 8 | block 1 of all 8 | ... */
  panels: usize;
  panelBytes: usize;
  /** Row i has the 8-byte cells from `starts[i]` on:  | its fit | place, length | place, length | ... */
  starts: usize;
  cells: usize;
  /** Float32 per row: its scaled length. */
  norms: usize;


  @inline
  workBytes(): usize {
    return LINES + (this.panels ? 0 : <usize>BATCH_ROWS * scoreBytes(this.index));
  }

  /** Must come before a kernel's first `open`. The Space needs no work, so this ends the scratch. */
  @inline
  forget(workEnd: usize): void {
    fillInt32(workEnd - this.workBytes() + SCORED, BATCH_ROWS, -1);
  }


  @inline
  list(work: usize, place: i32, row: i32): void {
    set<i32>(work, place, row);
  }

  /** Yinyang's first pass lists the same rows for every group, and they are scored once. */
  open(work: usize, count: i32): void {
    const index = this.index;
    for (let i = 0; !this.panels && i < count; i++) {
      const row = get<i32>(work, i);
      if (get<i32>(work + SCORED, i) == row) continue;
      set<i32>(work + SCORED, i, row);
      const line = work + LINES + <usize>i * scoreBytes(index);
      scoreRow(index, row, slotCount(index), line);
      boundLine(index, this.screen, row, line);
    }
  }

  bound(work: usize, count: i32, panel: i32): usize {
    for (let i = 0; i < count; i++) {
      const bounds = work + BOUNDS + ((<usize>i) << 5);
      if (this.panels) {
        this.boundBlocks(get<i32>(work, i), this.panels + <usize>panel * this.panelBytes, bounds);
        continue;
      }
      const line = work + LINES + <usize>i * scoreBytes(this.index);
      for (let lane = 0; lane < PANEL_WIDTH; lane++) {
        const centre = get<i32>(this.members, panel * PANEL_WIDTH + lane);
        set<f32>(bounds, lane, centre < 0 ? FAR : get<f32>(line, centre));
      }
    }
    return work + BOUNDS;
  }

  /** A block vector is as long as its row and has no more entries, so the row's fit serves. */
  @inline
  boundBlocks(row: i32, panel: usize, bounds: usize): void {
    const first = at<u64>(this.cells, get<i32>(this.starts, row));
    const end = at<u64>(this.cells, get<i32>(this.starts, row + 1));
    let low = v128.load(panel);
    let high = v128.load(panel, 16);
    for (let cell = first + 8; cell < end; cell += 8) {
      const block = panel + load<usize>(cell);
      const length = v128.load_splat<f32>(cell, 4);
      low = f32x4.add(low, f32x4.mul(length, v128.load(block)));
      high = f32x4.add(high, f32x4.mul(length, v128.load(block, 16)));
    }
    v128.store(bounds, boundScores(this.screen, v128.load(first), low));
    v128.store(bounds, boundScores(this.screen, v128.load(first), high), 16);
  }
}

export function assertSparseSearch(
  space: SparseDistances,
  bounder: SparseBounder,
  begin: i32,
  end: i32,
): void {
  assertSparseSpace(space.space, begin, end);
  assertArrays<i32>(bounder.members);
  if (bounder.panels) assertArrays<i32>(bounder.starts, bounder.cells);
}
