// The three regions of the centres in the ES filter (Aoyama and Saito).
//
// In a frequent column, a centre's value w is cut at the threshold v: w = (w - v)+ + min(w, v).
// The first parts and the other columns are the peaks, which go into the inverted index. The second
// parts are the bases, a dense table. No base is above v, so for a row that is not negative
//   product <= product with the peaks + v * (the row's sum over the frequent columns).
// That is the paper's bound, with its two accumulators for each centre folded into one.

import { at, fillInt32, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import {
  SparseMatrix,
  assertSparse,
  assertSparseRows,
  rowStart,
} from '../../core/data/sparse/matrix';


@unmanaged
export class CentreRegions {
  /** Float64. */
  centres: SparseMatrix;
  /** Int32 per column: its place in the order of falling document frequency. */
  ranks: usize;
  /** The columns of rank below this are the frequent ones. */
  frequent: i32;
  threshold: f32;
  /** Float32, a row for each centre. */
  peaks: SparseMatrix;
  /** Float32 per centre and frequent column, by rank. */
  bases: usize;
}

function assertRegions(regions: CentreRegions, begin: i32, end: i32): void {
  assertSparseRows(regions.centres, begin, end);
  assert(regions.centres.wide && !regions.peaks.wide && regions.peaks.rows == regions.centres.rows);
  assertRange(0, regions.frequent, regions.centres.cols);
  assertArrays<i32>(regions.ranks, regions.peaks.indptr);
}


@inline
export function basesOf(regions: CentreRegions, centre: i32): usize {
  return regions.bases + ((<usize>centre * <usize>regions.frequent) << 2);
}

/** Writes each centre's number of peaks where `indptr` will have its end. */
export function countPeaks(regions: CentreRegions, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) assertRegions(regions, begin, end);
  const centres = regions.centres;
  const indices = centres.indices;
  const data = centres.data;
  const ranks = regions.ranks;
  const frequent = regions.frequent;
  const threshold = regions.threshold;
  for (let centre = begin; centre < end; centre++) {
    let count = 0;
    for (let p = rowStart(centres, centre), last = rowStart(centres, centre + 1); p < last; p++) {
      const isRare = get<i32>(ranks, get<i32>(indices, p)) >= frequent;
      count += (<i32>isRare) | (<i32>(<f32>get<f64>(data, p) >= threshold));
    }
    set<i32>(regions.peaks.indptr, centre + 1, count);
  }
}

export function splitCentresScratch(_regions: CentreRegions): usize {
  return 4;
}

/** Fills in the peaks, whose `indptr` is set, and the bases. What is not wanted goes to scratch. */
export function splitCentres(regions: CentreRegions, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertRegions(regions, begin, end);
    assertSparse(regions.peaks);
    assertArrays<f32>(regions.bases);
    assertScratch(thread);
  }
  const centres = regions.centres;
  const indices = centres.indices;
  const data = centres.data;
  const ranks = regions.ranks;
  const frequent = regions.frequent;
  const threshold = reinterpret<i32>(regions.threshold);
  const peakColumns = regions.peaks.indices;
  const peakValues = regions.peaks.data;
  const unwanted = thread.scratch;
  for (let centre = begin; centre < end; centre++) {
    const bases = basesOf(regions, centre);
    fillInt32(bases, frequent, 0);
    let out = rowStart(regions.peaks, centre);
    for (let p = rowStart(centres, centre), last = rowStart(centres, centre + 1); p < last; p++) {
      const column = get<i32>(indices, p);
      const rank = get<i32>(ranks, column);
      const value = <f32>get<f64>(data, p);
      const isRare = <i32>(rank >= frequent);
      const isHigh = <i32>(value >= reinterpret<f32>(threshold));
      const isPeak = isRare | isHigh;
      // Choices between integers compile without branches.
      const base = select<i32>(threshold, reinterpret<i32>(value), isHigh) & (isRare - 1);
      store<i32>(select<usize>(unwanted, at<f32>(bases, rank), isRare), base);
      store<i32>(select<usize>(at<i32>(peakColumns, out), unwanted, isPeak), column);
      const peak = value - reinterpret<f32>(base);
      store<f32>(select<usize>(at<f32>(peakValues, out), unwanted, isPeak), peak);
      out += isPeak;
    }
  }
}
