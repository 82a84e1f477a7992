// Rows to spectra: their cosine coefficients, in levels from the lowest frequencies up.
//
//   | norm | the norm beyond level 0 | ... beyond the last level: 0 | level 0 | level 1 | ...
//
// All are float32. The norms and each level take a multiple of LEVEL_STEP slots, and levels are
// padded with zeros.

import { at, get, roundUp, set } from '../runtime/arrays';
import { assertArrays, assertScratch } from '../runtime/asserts';
import { highHalves, lowHalves, zipHigh, zipLow } from '../runtime/lanes';
import { Thread } from '../runtime/thread';
import { assertRows, narrowPairs } from '../data/matrix';
import { encodeRow } from '../distance/encode';
import { RECORD_HEADER, ScreenedRows, assertScreened } from '../distance/screen';
import { CosineAxis, axisBytes, transformAxis } from './cosine';

export const LEVEL_STEP: i32 = 16;


@unmanaged
export class Transform {
  across: CosineAxis;
  down: CosineAxis;
  levels: i32;
  /** Int32 per level, and one more: its first slot in a spectrum. */
  starts: usize;
  /** Int32 per level: its coefficients, without the padding. */
  sizes: usize;
  /** Int32 per slot: the coefficient that it holds, or the number of columns for padding. */
  order: usize;
}


@unmanaged
export class Spectra {
  transform: Transform;
  /** Under a float32 screen whose error terms are those of the transform. */
  source: ScreenedRows;
  /** Float32 values in a spectrum. */
  slots: i32;
  data: usize;
  /** Int32 per item: the rows to transform. 0 stands for all, in order. */
  chosen: usize;
}

export function assertSpectra(spectra: Spectra): void {
  const transform = spectra.transform;
  assertScreened(spectra.source);
  assert(!spectra.source.screen.integer);
  assert(spectra.source.matrix.cols % (transform.across.length * transform.down.length) == 0);
  assertArrays<i32>(transform.starts, transform.sizes, transform.order);
  assert(spectra.slots % LEVEL_STEP == 0);
  assert(spectra.slots == get<i32>(transform.starts, transform.levels));
  assertArrays<f32>(spectra.data);
}


@inline
export function spectrumAt(spectra: Spectra, row: i32): usize {
  return spectra.data + ((<usize>row * <usize>spectra.slots) << 2);
}

/** Stores the first lanes of four vectors at `a`, the second lanes at `b`, and so on. */
@inline
function storeTransposed(
  w: v128,
  x: v128,
  y: v128,
  z: v128,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
): void {
  const frontLow = zipLow(w, x);
  const backLow = zipLow(y, z);
  const frontHigh = zipHigh(w, x);
  const backHigh = zipHigh(y, z);
  v128.store(a, lowHalves(frontLow, backLow));
  v128.store(b, highHalves(frontLow, backLow));
  v128.store(c, lowHalves(frontHigh, backHigh));
  v128.store(d, highHalves(frontHigh, backHigh));
}

/** Room for a record, or a quarter of the interleaved images, with what spills past either. */
@inline
function laneBytes(spectra: Spectra): usize {
  return (<usize>(roundUp(spectra.source.matrix.cols, 16) + 16)) << 2;
}

/** A short group repeats its last row. */
@inline
function chosenRow(spectra: Spectra, item: i32, end: i32): i32 {
  const index = min(item, end - 1);
  return spectra.chosen ? get<i32>(spectra.chosen, index) : index;
}

/** Writes four centred, scaled rows side by side, and then a vector of zeros. */
function interleave(spectra: Spectra, first: i32, end: i32, images: usize, work: usize): void {
  const cols = spectra.source.matrix.cols;
  const apart = laneBytes(spectra);
  for (let lane = 0; lane < 4; lane++) {
    encodeRow(
      spectra.source,
      chosenRow(spectra, first + lane, end),
      work + <usize>lane * apart,
      images,
    );
  }
  for (let j = 0; j < cols; j += 4) {
    const from = at<f32>(work + RECORD_HEADER, j);
    const to = at<v128>(images, j);
    storeTransposed(
      v128.load(from),
      v128.load(from + apart),
      v128.load(from + 2 * apart),
      v128.load(from + 3 * apart),
      to,
      to + 16,
      to + 32,
      to + 48,
    );
  }
  v128.store(at<v128>(images, cols), f32x4.splat(0));
}

/** Goes from the last level to the first, so that each norm is a sum and never a difference. */
function writeLevels(spectra: Spectra, first: i32, end: i32, images: usize): void {
  const transform = spectra.transform;
  const order = transform.order;
  const a = spectrumAt(spectra, chosenRow(spectra, first, end));
  const b = spectrumAt(spectra, chosenRow(spectra, first + 1, end));
  const c = spectrumAt(spectra, chosenRow(spectra, first + 2, end));
  const d = spectrumAt(spectra, chosenRow(spectra, first + 3, end));
  let low = f64x2.splat(0);
  let high = low;
  for (let level = transform.levels; level >= 0; level--) {
    const stop = get<i32>(transform.starts, min(level + 1, transform.levels));
    for (let slot = get<i32>(transform.starts, level); slot < stop; slot += 4) {
      const w = v128.load(at<v128>(images, get<i32>(order, slot)));
      const x = v128.load(at<v128>(images, get<i32>(order, slot + 1)));
      const y = v128.load(at<v128>(images, get<i32>(order, slot + 2)));
      const z = v128.load(at<v128>(images, get<i32>(order, slot + 3)));
      const offset = (<usize>slot) << 2;
      storeTransposed(w, x, y, z, a + offset, b + offset, c + offset, d + offset);
      const front = f32x4.add(f32x4.mul(w, w), f32x4.mul(x, x));
      const squares = f32x4.add(front, f32x4.add(f32x4.mul(y, y), f32x4.mul(z, z)));
      low = f64x2.add(low, f64x2.promote_low_f32x4(squares));
      high = f64x2.add(high, f64x2.promote_low_f32x4(highHalves(squares, squares)));
    }
    const norms = f32x4.sqrt(narrowPairs(low, high));
    set<f32>(a, level, f32x4.extract_lane(norms, 0));
    set<f32>(b, level, f32x4.extract_lane(norms, 1));
    set<f32>(c, level, f32x4.extract_lane(norms, 2));
    set<f32>(d, level, f32x4.extract_lane(norms, 3));
  }
}

export function transformRowsScratch(spectra: Spectra): usize {
  const transform = spectra.transform;
  const images = laneBytes(spectra) << 2;
  return images + max(images, max(axisBytes(transform.across), axisBytes(transform.down)));
}

/** Each lane is one row, so a row's error owes nothing to the other three. */
export function transformRows(spectra: Spectra, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSpectra(spectra);
    assertRows(spectra.source.matrix, begin, end);
    assertScratch(thread);
  }
  const cols = spectra.source.matrix.cols;
  const images = thread.scratch;
  const work = images + 4 * laneBytes(spectra);
  for (let first = begin; first < end; first += 4) {
    interleave(spectra, first, end, images, work);
    transformAxis(spectra.transform.across, images, cols, work);
    transformAxis(spectra.transform.down, images, cols, work);
    writeLevels(spectra, first, end, images);
  }
}
