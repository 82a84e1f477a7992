// Neurons in panels of eight, so that vectors run across neurons however few the columns are:
//
//   panel 0: column 0 of neurons 0..7 | column 1 of neurons 0..7 | ...    panel 1: ...

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { Matrix, assertMatrix, rowAt } from '../../core/data/matrix';

export const NEURON_PANEL = 8;

/** The bytes from one coordinate of a neuron to its next. */
export const COLUMN_STEP: usize = 64;

/** Fills the last panel. Its square is infinite, yet a step at the rate 0 leaves it as it is. */
const FAR: f64 = 1e300;


@unmanaged
export class NeuronSet {
  values: usize;
  count: i32;
  cols: i32;
}

export function assertNeurons(neurons: NeuronSet, cols: i32): void {
  assert(neurons.count >= 0 && cols > 0 && neurons.cols == cols);
  assertArrays<f64>(neurons.values);
}


@inline
export function neuronAt(neurons: NeuronSet, neuron: i32): usize {
  const panel = <usize>(neuron >> 3) * <usize>neurons.cols * COLUMN_STEP;
  return at<f64>(neurons.values + panel, neuron & 7);
}


@inline
export function squareOf(a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  return f64x2.mul(difference, difference);
}

/** All ones for whichever of `even` and `even + 1` lie from `first` to `last`. */
@inline
export function pairWithin(even: i32, first: i32, last: i32): v128 {
  const pair = i32x4.add(i32x4.splat(even), i32x4(0, 0, 1, 1));
  return v128.and(i32x4.ge_s(pair, i32x4.splat(first)), i32x4.le_s(pair, i32x4.splat(last)));
}

/** The squared distances of two neurons from a point whose coordinates are `step` bytes apart. */
@inline
export function pairSquares(pair: usize, point: usize, step: usize, cols: i32): v128 {
  let sum = squareOf(v128.load(pair), v128.load_splat<f64>(point));
  for (let j = 1; j < cols; j++) {
    pair += COLUMN_STEP;
    point += step;
    sum = f64x2.add(sum, squareOf(v128.load(pair), v128.load_splat<f64>(point)));
  }
  return sum;
}

/** Ends the set after `count` neurons. */
export function closeNeurons(neurons: NeuronSet, count: i32): void {
  neurons.count = count;
  for (let neuron = count; neuron < roundUp(count, NEURON_PANEL); neuron++) {
    const place = neuronAt(neurons, neuron);
    for (let j = 0; j < neurons.cols; j++) store<f64>(place + <usize>j * COLUMN_STEP, FAR);
  }
}

export function packNeurons(neurons: NeuronSet, source: Matrix): void {
  if (!ASC_NO_ASSERT) {
    assertNeurons(neurons, source.cols);
    assertMatrix(source);
    assert(source.wide);
  }
  for (let neuron = 0; neuron < source.rows; neuron++) {
    const place = neuronAt(neurons, neuron);
    const row = rowAt(source, neuron);
    for (let j = 0; j < source.cols; j++)
      store<f64>(place + <usize>j * COLUMN_STEP, get<f64>(row, j));
  }
  closeNeurons(neurons, source.rows);
}

/** Writes the neurons as float64 rows. */
export function unpackNeurons(neurons: NeuronSet, target: usize): void {
  if (!ASC_NO_ASSERT) assertArrays<f64>(neurons.values, target);
  const cols = neurons.cols;
  for (let neuron = 0; neuron < neurons.count; neuron++, target = at<f64>(target, cols)) {
    const place = neuronAt(neurons, neuron);
    for (let j = 0; j < cols; j++) set<f64>(target, j, load<f64>(place + <usize>j * COLUMN_STEP));
  }
}

/** The nearest neuron to a float64 row; of equals, the first. */
export function findWinner(neurons: NeuronSet, row: usize): i32 {
  const cols = neurons.cols;
  const count = neurons.count;
  const rowEnd = at<f64>(row, cols);
  let place = neurons.values;
  let least = f64x2.splat(Infinity);
  let leastPanels = i32x4.splat(0);
  // Only the panel is tracked, and without a branch: where the winner lies cannot be predicted.
  for (let panel = 0; panel < count; panel += NEURON_PANEL) {
    let x = v128.load_splat<f64>(row);
    let a = squareOf(v128.load(place), x);
    let b = squareOf(v128.load(place, 16), x);
    let c = squareOf(v128.load(place, 32), x);
    let d = squareOf(v128.load(place, 48), x);
    place += COLUMN_STEP;
    for (let value = row + 8; value < rowEnd; value += 8, place += COLUMN_STEP) {
      x = v128.load_splat<f64>(value);
      a = f64x2.add(a, squareOf(v128.load(place), x));
      b = f64x2.add(b, squareOf(v128.load(place, 16), x));
      c = f64x2.add(c, squareOf(v128.load(place, 32), x));
      d = f64x2.add(d, squareOf(v128.load(place, 48), x));
    }
    const squares = f64x2.pmin(f64x2.pmin(a, b), f64x2.pmin(c, d));
    leastPanels = i32x4.max_s(leastPanels, v128.and(i32x4.splat(panel), f64x2.lt(squares, least)));
    least = f64x2.pmin(least, squares);
  }
  const overall = f64x2.pmin(least, v128.shuffle<f64>(least, least, 1, 0));
  const tied = v128.or(leastPanels, f64x2.ne(least, overall));
  const first = <i32>min(<u32>i32x4.extract_lane(tied, 0), <u32>i32x4.extract_lane(tied, 2));
  place = neuronAt(neurons, first);
  let matches = 0;
  for (let lane = 0; lane < NEURON_PANEL; lane += 2) {
    const squares = pairSquares(at<f64>(place, lane), row, 8, cols);
    matches |= i64x2.bitmask(f64x2.eq(squares, overall)) << lane;
  }
  return first + ctz(matches);
}


@unmanaged
export class DistinctnessTask {
  neurons: NeuronSet;
  /** Out, float64 per neuron: the sum of its distances to those before it. */
  sums: usize;
}

export function sumNeuronDistances(
  task: DistinctnessTask,
  begin: i32,
  end: i32,
  _thread: Thread,
): void {
  if (!ASC_NO_ASSERT) {
    assertRange(begin, end, task.neurons.count);
    assertArrays<f64>(task.neurons.values, task.sums);
  }
  const neurons = task.neurons;
  for (let neuron = begin; neuron < end; neuron++) {
    const point = neuronAt(neurons, neuron);
    let sum = f64x2.splat(0);
    for (let even = 0; even < neuron; even += 2) {
      const squares = pairSquares(neuronAt(neurons, even), point, COLUMN_STEP, neurons.cols);
      sum = f64x2.add(sum, f64x2.sqrt(squares));
    }
    set<f64>(task.sums, neuron, sumF64(sum));
  }
}
