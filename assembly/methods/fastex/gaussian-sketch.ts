// Sketches of Gaussians. With L = nu P^-1, the expected natural parameter and the statistic are
//
//   theta = (L mu, -L_ii / 2, -L_ij / root 2)      phi = (x, x_i^2, root 2 x_i x_j)      for j < i
//
// and g = (mu' L mu - ln det L) / 2. In few dimensions the directions must be Gaussian, so are stored.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { assertRows, rowAt } from '../../core/data/matrix';
import { addLanes, addMultiple, dotValues } from '../../core/linalg/vectors';
import { ln } from './gamma';
import {
  GaussianMixture,
  LOG_DETERMINANT,
  SIZE,
  assertGaussians,
  freedomOf,
  inverseOf,
  meanOf,
} from './gaussians';
import { MOST_CODE_BITS, Sketch, Sketches, assertSketches, rowSketch, setCode } from './sketch';


@unmanaged
export class GaussianHasher {
  mixture: GaussianMixture;
  sketches: Sketches;
  /** The length of theta and of phi. */
  features: i32;
  /** 128 float32 for each feature. */
  directions: usize;
  /** Float64 per feature: what is taken from every theta. That changes all scores of a row alike. */
  origin: usize;
}

/** Sets the code and the norm of the features at `work`. The projections go after them. */
function hashFeatures(hasher: GaussianHasher, sketch: Sketch, work: usize): void {
  const count = hasher.features;
  const projections = at<f64>(work, count);
  for (let first = 0; first < 8 * hasher.sketches.codeBytes; first += 32) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    let g = a;
    let h = a;
    let place = at<f32>(hasher.directions, first);
    for (let j = 0; j < count; j++, place += 4 * MOST_CODE_BITS) {
      const value = f32x4.splat(<f32>get<f64>(work, j));
      a = addLanes<f32>(a, value, v128.load(place));
      b = addLanes<f32>(b, value, v128.load(place, 16));
      c = addLanes<f32>(c, value, v128.load(place, 32));
      d = addLanes<f32>(d, value, v128.load(place, 48));
      e = addLanes<f32>(e, value, v128.load(place, 64));
      f = addLanes<f32>(f, value, v128.load(place, 80));
      g = addLanes<f32>(g, value, v128.load(place, 96));
      h = addLanes<f32>(h, value, v128.load(place, 112));
    }
    const target = at<f32>(projections, first);
    v128.store(target, a);
    v128.store(target, b, 16);
    v128.store(target, c, 32);
    v128.store(target, d, 48);
    v128.store(target, e, 64);
    v128.store(target, f, 80);
    v128.store(target, g, 96);
    v128.store(target, h, 112);
  }
  setCode(hasher.sketches, sketch, projections);
  sketch.norm = <f32>sqrt(dotValues<f64>(work, work, count));
  sketch.slope = 0;
  sketch.length = 0;
}

export function sketchGaussianRowsScratch(hasher: GaussianHasher): usize {
  return 8 * <usize>hasher.features + 4 * MOST_CODE_BITS;
}

export function sketchGaussianRows(
  hasher: GaussianHasher,
  begin: i32,
  end: i32,
  thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    const cols = hasher.mixture.cols;
    assertGaussians(hasher.mixture);
    assertRows(hasher.mixture.rows, begin, end);
    assertSketches(hasher.sketches);
    assert(hasher.features == 2 * cols + (hasher.mixture.isDiagonal ? 0 : (cols * (cols - 1)) / 2));
    assertArrays<f32>(hasher.directions);
    assertScratch(thread);
  }
  const mixture = hasher.mixture;
  const phi = thread.scratch;
  for (let row = begin; row < end; row++) {
    const x = rowAt(mixture.rows, row);
    for (let i = 0, next = 0; i < mixture.cols; i++) {
      const value = get<f64>(x, i);
      set<f64>(phi, next++, value);
      set<f64>(phi, next++, value * value);
      if (mixture.isDiagonal) continue;
      for (let j = 0; j < i; j++) set<f64>(phi, next++, Math.SQRT2 * value * get<f64>(x, j));
    }
    hashFeatures(hasher, rowSketch(hasher.sketches, row), phi);
  }
}

/** Writes theta, and returns g. */
export function gaussianParameters(mixture: GaussianMixture, record: usize, theta: usize): f64 {
  if (!ASC_NO_ASSERT) {
    assertGaussians(mixture);
    assertArrays<f64>(record, theta);
  }
  const nu = freedomOf(mixture, record);
  const width = mixture.rows.cols;
  const mean = meanOf(record);
  const inverse = inverseOf(mixture, record);
  let square: f64 = 0;
  for (let i = 0, next = 0; i < mixture.cols; i++) {
    const line = at<f64>(inverse, mixture.isDiagonal ? 0 : i * width);
    const own = get<f64>(line, i);
    const pull = mixture.isDiagonal ? own * get<f64>(mean, i) : dotValues<f64>(line, mean, width);
    square += nu * pull * get<f64>(mean, i);
    set<f64>(theta, next++, nu * pull);
    set<f64>(theta, next++, -0.5 * nu * own);
    if (mixture.isDiagonal) continue;
    for (let j = 0; j < i; j++) set<f64>(theta, next++, -Math.SQRT1_2 * nu * get<f64>(line, j));
  }
  return 0.5 * (square - mixture.cols * ln(nu) + get<f64>(record, LOG_DETERMINANT));
}

export function sketchGaussian(
  hasher: GaussianHasher,
  record: usize,
  sketch: Sketch,
  work: usize,
): void {
  const g = gaussianParameters(hasher.mixture, record, work);
  addMultiple<f64>(work, -1, hasher.origin, hasher.features);
  hashFeatures(hasher, sketch, work);
  sketch.offset = <f32>(ln(get<f64>(record, SIZE) + hasher.mixture.weightPrior) - g);
}
