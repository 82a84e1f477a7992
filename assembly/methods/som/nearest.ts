// The nearest neuron of one set to each of another, in three dimensions. Float32 scores
// |y|^2 / 2 - x . y find the panel that holds it, and float64 measures that panel alone. Where rounding
// could have changed the winner all panels are measured, so the result is always that of float64.

import { at, get, roundUp } from '../../core/runtime/arrays';
import { narrowPairs } from '../../core/data/matrix';
import { COLUMN_STEP, NEURON_PANEL, NeuronSet, assertNeurons, neuronAt, squareOf } from './neurons';

const PANEL_BYTES: usize = 3 * COLUMN_STEP;

/** Sets of these sizes are scored in float32 first. */
const LEAST_SCORED = 25;
const MOST_SCORED = 4096;

/** Scratch: | a panel as below | eight int32 winners | then per panel | 8 x | 8 y | 8 z | 8 squares / 2 | */
const NARROW_BYTES: usize = 128;
const WINNERS: usize = NARROW_BYTES;
const NARROW_SET: usize = WINNERS + 64;
export const NEAREST_SCRATCH: usize = NARROW_SET + 16 * MOST_SCORED;

/** Two scores are together within 5 * 2^-23 of (|x|^2 + |y|^2), unless they underflow. */
const MARGIN: f32 = 1.0 / 1048576;
const LEAST_MARGIN: f32 = 1e-30;


@inline
function pairSquares3(pair: usize, x: v128, y: v128, z: v128): v128 {
  const flat = f64x2.add(squareOf(v128.load(pair), x), squareOf(v128.load(pair, COLUMN_STEP), y));
  return f64x2.add(flat, squareOf(v128.load(pair, 2 * COLUMN_STEP), z));
}

/** The least squared distance from a neuron to the panels up to `end`, in both lanes. */
@inline
function leastSquare(neuron: usize, panel: usize, end: usize): v128 {
  const x = v128.load_splat<f64>(neuron);
  const y = v128.load_splat<f64>(neuron, COLUMN_STEP);
  const z = v128.load_splat<f64>(neuron, 2 * COLUMN_STEP);
  let least = f64x2.splat(Infinity);
  do {
    const low = f64x2.pmin(pairSquares3(panel, x, y, z), pairSquares3(panel + 16, x, y, z));
    const high = f64x2.pmin(pairSquares3(panel + 32, x, y, z), pairSquares3(panel + 48, x, y, z));
    least = f64x2.pmin(least, f64x2.pmin(low, high));
    panel += PANEL_BYTES;
  } while (panel < end);
  return f64x2.pmin(least, v128.shuffle<f64>(least, least, 1, 0));
}

/** Writes a panel as float32, measured from the neuron at `origin`. */
function narrowPanel(panel: usize, origin: usize, target: usize): void {
  for (let half: usize = 0; half < 2; half++, panel += 32, target += 16) {
    let low = f64x2.splat(0);
    let high = low;
    for (let j: usize = 0; j < 3; j++) {
      const zero = v128.load_splat<f64>(origin + j * COLUMN_STEP);
      const a = f64x2.sub(v128.load(panel + j * COLUMN_STEP), zero);
      const b = f64x2.sub(v128.load(panel + j * COLUMN_STEP, 16), zero);
      v128.store(target + 32 * j, narrowPairs(a, b));
      low = f64x2.add(low, f64x2.mul(a, a));
      high = f64x2.add(high, f64x2.mul(b, b));
    }
    v128.store(target, f32x4.mul(narrowPairs(low, high), f32x4.splat(0.5)), 96);
  }
}

/** Returns the largest half square. The padding's scores will be Infinity or NaN, and never win. */
function narrowSet(neurons: NeuronSet, target: usize): f32 {
  let largest = 0;
  for (let first = 0; first < neurons.count; first += NEURON_PANEL, target += NARROW_BYTES) {
    narrowPanel(neuronAt(neurons, first), neurons.values, target);
    for (let i = 0, count = min(NEURON_PANEL, neurons.count - first); i < count; i++) {
      largest = max(largest, get<i32>(target + 96, i));
    }
  }
  return reinterpret<f32>(largest);
}


@inline
function scoresOf(other: usize, skip: usize, x: v128, y: v128, z: v128): v128 {
  const place = other + skip;
  const first = f32x4.sub(
    v128.load_splat<f32>(place, 96),
    f32x4.mul(x, v128.load_splat<f32>(place)),
  );
  const second = f32x4.sub(first, f32x4.mul(y, v128.load_splat<f32>(place, 32)));
  return f32x4.sub(second, f32x4.mul(z, v128.load_splat<f32>(place, 64)));
}

/** The number of the panel nearest to each of four narrowed neurons, or -1 if it is in doubt. */
function findPanels(four: usize, narrowed: usize, panels: i32, largest: f32): v128 {
  const x = v128.load(four);
  const y = v128.load(four, 32);
  const z = v128.load(four, 64);
  const none = f32x4.splat(Infinity);
  let least = none;
  let second = none;
  let winners = i32x4.splat(0);
  for (let panel = 0; panel < panels; panel++, narrowed += NARROW_BYTES) {
    let score = scoresOf(narrowed, 0, x, y, z);
    score = f32x4.pmin(score, scoresOf(narrowed, 4, x, y, z));
    score = f32x4.pmin(score, scoresOf(narrowed, 8, x, y, z));
    score = f32x4.pmin(score, scoresOf(narrowed, 12, x, y, z));
    score = f32x4.pmin(score, scoresOf(narrowed, 16, x, y, z));
    score = f32x4.pmin(score, scoresOf(narrowed, 20, x, y, z));
    score = f32x4.pmin(score, scoresOf(narrowed, 24, x, y, z));
    score = f32x4.pmin(score, scoresOf(narrowed, 28, x, y, z));
    winners = i32x4.max_s(winners, v128.and(i32x4.splat(panel), f32x4.lt(score, least)));
    second = f32x4.pmin(second, f32x4.pmax(score, least));
    least = f32x4.pmin(least, score);
  }
  // Whatever overflows a score overflows the doubled sum too, and no lead exceeds Infinity.
  const halves = f32x4.add(v128.load(four, 96), f32x4.splat(largest));
  const margin = f32x4.mul(f32x4.add(halves, halves), f32x4.splat(MARGIN));
  const isClear = f32x4.gt(f32x4.sub(second, least), f32x4.add(margin, f32x4.splat(LEAST_MARGIN)));
  return v128.or(winners, v128.not(isClear));
}

/**
 * The sum of the distances from each neuron of `from` to the nearest of `to`, which is not empty.
 * It is abandoned, for Infinity, once it passes `limit`.
 */
export function sumNearestDistances(
  from: NeuronSet,
  to: NeuronSet,
  limit: f64,
  scratch: usize,
): f64 {
  if (!ASC_NO_ASSERT) {
    assertNeurons(from, 3);
    assertNeurons(to, 3);
    assert(to.count > 0);
  }
  const panels = roundUp(to.count, NEURON_PANEL) / NEURON_PANEL;
  const begin = to.values;
  const end = begin + <usize>panels * PANEL_BYTES;
  const isScored = to.count >= LEAST_SCORED && to.count <= MOST_SCORED;
  const largest: f32 = isScored ? narrowSet(to, scratch + NARROW_SET) : 0;
  const winners = scratch + WINNERS;
  let sum: f64 = 0;
  for (let first = 0; first < from.count; first += NEURON_PANEL) {
    const own = neuronAt(from, first);
    if (isScored) {
      narrowPanel(own, begin, scratch);
      v128.store(winners, findPanels(scratch, scratch + NARROW_SET, panels, largest));
      v128.store(winners, findPanels(scratch + 16, scratch + NARROW_SET, panels, largest), 16);
    }
    let even: f64 = 0;
    for (let i = 0, count = min(NEURON_PANEL, from.count - first); i < count; i++) {
      const winner = isScored ? get<i32>(winners, i) : -1;
      const start = begin + <usize>max(winner, 0) * PANEL_BYTES;
      const square = leastSquare(at<f64>(own, i), start, winner < 0 ? end : start);
      const distance = sqrt(f64x2.extract_lane(square, 0));
      // Distances are added in pairs.
      if (i & 1) sum += even + distance;
      even = i & 1 ? 0 : distance;
    }
    sum += even;
    if (sum > limit) return Infinity;
  }
  return sum;
}
