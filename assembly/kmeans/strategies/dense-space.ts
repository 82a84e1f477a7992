// The Space and the Bounder of dense rows (see search.ts).

import { assertRows, assertSameWidth } from '../../core/data/matrix';
import { set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { exactSquare } from '../../core/distance/exact';
import { ROW, batchBytes, boundBatch, boundsAt, openBatch } from '../../core/distance/batch';
import { encodeBytes, encodeRow } from '../../core/distance/encode';
import { screenRecords } from '../../core/distance/pair';
import {
  Panels,
  ScreenedRows,
  assertScreening,
  lowerBounds,
  lowerFromExact,
  recordAt,
  recordBytes,
  upperBounds,
  upperFromExact,
} from '../../core/distance/screen';
import { Search } from './search';


@unmanaged
export class DenseSpace {
  rows: ScreenedRows;
  /** With stored records, renewed after every update. */
  centres: ScreenedRows;

  /** The bytes of `work` that keep `count` searches open at once. */
  @inline
  workBytes(count: i32): usize {
    const rows = this.rows;
    if (rows.records) return 0;
    return encodeBytes(rows.matrix) + <usize>count * recordBytes(rows.screen) + 16;
  }

  /** Readies a search for `estimate`. Opening a `place` closes those above it. */
  open(search: Search, work: usize, place: i32): void {
    const rows = this.rows;
    if (rows.records) {
      search.record = recordAt(rows, search.row);
      return;
    }
    search.record = work + encodeBytes(rows.matrix) + <usize>place * recordBytes(rows.screen);
    encodeRow(rows, search.row, search.record, work);
  }

  /** A quick measure, which `lower` and `upper` turn into bounds on the distance. */
  @inline
  estimate(search: Search, centre: i32): f32 {
    return screenRecords(this.rows.screen, search.record, recordAt(this.centres, centre));
  }


  @inline
  lower(search: Search, estimate: f32): f32 {
    const norm = v128.load_splat<f32>(search.record);
    return f32x4.extract_lane(lowerBounds(this.rows.screen, norm, f32x4.splat(estimate)), 0);
  }


  @inline
  upper(search: Search, estimate: f32): f32 {
    const norm = v128.load_splat<f32>(search.record);
    return f32x4.extract_lane(upperBounds(this.rows.screen, norm, f32x4.splat(estimate)), 0);
  }

  /** The value that defines which centre is nearest. */
  @inline
  exact(row: i32, centre: i32): f64 {
    return exactSquare(this.rows.matrix, row, this.centres.matrix, centre);
  }

  /** Makes a search tight, given `exact` for its label. */
  @inline
  tightenTo(search: Search, square: f64): void {
    search.upper = upperFromExact(this.rows.screen, square);
    search.lower = lowerFromExact(this.rows.screen, square);
  }
}

/** Lower bounds from the tile: close ones from the rows themselves, cheap ones from block vectors. */
@unmanaged
export class DenseBounder {
  rows: ScreenedRows;
  centres: Panels;

  /** The bytes of `work` for up to BATCH_ROWS rows: a multiple of 16. */
  @inline
  workBytes(): usize {
    return batchBytes(this.rows);
  }


  @inline
  list(work: usize, place: i32, row: i32): void {
    set<i32>(work + ROW, place, row);
  }

  /** Readies the first `count` listed rows, at least one, for `bound`. */
  @inline
  open(work: usize, count: i32): void {
    openBatch(work, this.rows, count);
  }

  /** Returns the address of eight float32 for each listed row: its bounds for a panel's slots. */
  @inline
  bound(work: usize, count: i32, panel: i32): usize {
    boundBatch(work, count, this.centres, panel);
    return boundsAt(work, 0);
  }
}

export function assertDenseSearch(
  space: DenseSpace,
  bounder: DenseBounder,
  begin: i32,
  end: i32,
): void {
  assertRows(space.rows.matrix, begin, end);
  assertSameWidth(space.rows.matrix, space.centres.matrix);
  assert(space.rows.screen == space.centres.screen);
  assertArrays<f32>(space.centres.records);
  assertScreening(bounder.rows, begin, end, bounder.centres);
}
