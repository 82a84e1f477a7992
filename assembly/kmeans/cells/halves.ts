// What each cluster would gain from a second centre, by a few steps of 2-means from a far member.

import { at, get, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { widenRow } from '../../core/data/matrix';
import { sumBytes, writeMean } from '../../core/linalg/compensated';
import { addMultiple, divideValues, dotValues } from '../../core/linalg/vectors';
import { Means, assertMeans } from '../means';

const STEPS = 2;


@unmanaged
export class HalvingTask {
  /** Its sums follow its labels. */
  means: Means;
  /** Int32: cluster c has the rows `order[starts[c] .. starts[c + 1]]`. */
  starts: usize;
  order: usize;
  /** Float64 per row: its squared distance from its centre. */
  squares: usize;
  /** From 0 to 1: where the far member lies among the cluster's running costs. */
  uniform: f64;
  /** Out, a byte per row: whether it goes to the second centre. */
  sides: usize;
  /** Out, float64 per cluster: its weight, and by how much the halves cost less than the whole. */
  masses: usize;
  gains: usize;
}

export function halveClustersScratch(task: HalvingTask): usize {
  return (<usize>(task.means.rows.cols + 1)) << 5;
}

/** A member drawn by its cost, or -1 if all are on the centre. */
function drawMember(task: HalvingTask, first: i32, last: i32): i32 {
  const weights = task.means.membership.weights;
  let left: f64 = 0;
  for (let i = first; i < last; i++) {
    const row = get<i32>(task.order, i);
    left += weightOf(weights, row) * get<f64>(task.squares, row);
  }
  left *= task.uniform;
  let drawn = -1;
  for (let i = first; i < last && left >= 0; i++) {
    const row = get<i32>(task.order, i);
    const cost = weightOf(weights, row) * get<f64>(task.squares, row);
    if (cost > 0) drawn = row;
    left -= cost;
  }
  return drawn;
}

function halve(task: HalvingTask, c: i32, mass: f64, scratch: usize): f64 {
  const rows = task.means.rows;
  const cols = rows.cols;
  const first = get<i32>(task.starts, c);
  const last = get<i32>(task.starts, c + 1);
  const drawn = drawMember(task, first, last);
  if (drawn < 0) return 0;
  const mean = scratch;
  const line = at<f64>(mean, cols + 1);
  const sum = at<f64>(line, cols + 1);
  // From the mean to the second centre. The first lies `ratio` times as far the other way.
  const lead = at<f64>(sum, cols + 1);
  let ratio: f64 = 0;
  writeMean(task.means.sums + <usize>c * sumBytes(cols), cols, mean);
  widenRow(rows, drawn, lead);
  addMultiple<f64>(lead, -1, mean, cols);
  let square = dotValues<f64>(lead, lead, cols);
  for (let step = 0; step < STEPS; step++) {
    const border = dotValues<f64>(mean, lead, cols) + (square * (1 - ratio)) / 2;
    let taken: f64 = 0;
    let kept: f64 = 0;
    memory.fill(sum, 0, (<usize>cols) << 3);
    for (let i = first; i < last; i++) {
      const row = get<i32>(task.order, i);
      const weight = weightOf(task.means.membership.weights, row);
      widenRow(rows, row, line);
      const goes = dotValues<f64>(line, lead, cols) > border;
      set<u8>(task.sides, row, <u8>goes);
      if (goes) {
        addMultiple<f64>(sum, weight, line, cols);
        taken += weight;
      } else kept += weight;
    }
    if (taken == 0 || kept == 0) return 0;
    divideValues(sum, cols, taken, lead);
    addMultiple<f64>(lead, -1, mean, cols);
    square = dotValues<f64>(lead, lead, cols);
    ratio = taken / kept;
  }
  return square * ratio * mass;
}

export function halveClusters(task: HalvingTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertMeans(task.means);
    assertRange(begin, end, task.means.centres.rows);
    assertArrays<i32>(task.starts, task.order);
    assertArrays<f64>(task.squares, task.masses, task.gains);
    assertScratch(thread);
  }
  const bytes = sumBytes(task.means.rows.cols);
  for (let c = begin; c < end; c++) {
    const mass = load<f64>(task.means.sums + <usize>(c + 1) * bytes - 32);
    set<f64>(task.masses, c, mass);
    set<f64>(task.gains, c, halve(task, c, mass, thread.scratch));
  }
}

/** A row of cluster c goes to `targets[2 c + side]`. */
export function relabelHalves(labels: usize, sides: usize, rows: i32, targets: usize): void {
  if (!ASC_NO_ASSERT) assertArrays<i32>(labels, targets);
  for (let row = 0; row < rows; row++) {
    set<i32>(labels, row, get<i32>(targets, 2 * get<i32>(labels, row) + get<u8>(sides, row)));
  }
}
