// From the labels of the training to a result in all the columns.

import { copyRow } from '../../generated/core.js';
import { type DenseMatrix, loadMatrix, storeMatrix, valuesOf } from '../../core/data/dense.js';
import { copyIn } from '../../core/data/long-copies.js';
import { labelRows } from '../../core/distance/nearest.js';
import type { Solution } from '../../kmeans/fit.js';
import { DenseMeans, measureCost } from '../../kmeans/means.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Rows } from './rows.js';

export interface FinishPlan {
  k: number;
  cosine: boolean;
  exactLabels: boolean;
  report(phase: string, fraction: number): void;
}

const AVERAGING_SHARE = 0.2;

/** Clusters that have given up rows to empty ones are averaged again, up to this many times in all. */
const MOST_AVERAGINGS = 3;

/** A cluster without a mean gets the heaviest row. */
function* findMeans(
  scope: Scope,
  rows: Rows,
  labels: Int32Array,
  plan: FinishPlan,
): Work<Float64Array> {
  const { data } = rows;
  const release = scope.mark();
  const means = new DenseMeans(scope, data, plan.k);
  means.state.set('unit', plan.cosine);
  means.clearSums();
  yield* copyIn(means.clusters.labels, labels);
  yield* rows.read(function* (window, first) {
    const heaviest = data.weights.heaviestRow - first;
    for (let c = 0; heaviest >= 0 && heaviest < window.fields.rows && c < plan.k; c++) {
      scope.call(copyRow, window, heaviest, means.centres, c);
      if (c % 256 === 0) yield;
    }
    yield* means.addWindow(window, first);
    plan.report('averaging', (AVERAGING_SHARE * (first + window.fields.rows)) / data.rows);
  });
  yield* means.move();
  const centres = loadMatrix(scope, means.centres);
  release();
  return centres;
}

/** For each cluster without weight, a row far from its centre, as long as other clusters can spare one. */
function pickFarRows(
  labels: Int32Array,
  squares: Float64Array,
  weights: Float64Array | undefined,
  k: number,
): { centre: number; row: number }[] {
  const members = new Int32Array(k);
  const farthest = new Int32Array(k).fill(-1);
  for (let row = 0; row < labels.length; row++) {
    if (weights?.[row] === 0) continue;
    const label = labels[row];
    if (members[label]++ === 0 || squares[row] > squares[farthest[label]]) farthest[label] = row;
  }
  // One from each cluster, so that they are not copies of each other.
  const spare = farthest.filter((row, c) => members[c] > 1 && squares[row] > 0);
  spare.sort((a, b) => squares[b] - squares[a]);
  const empty = [...members.keys()].filter((c) => members[c] === 0);
  return empty.slice(0, spare.length).map((centre, i) => ({ centre, row: spare[i] }));
}

function placeOn(
  scope: Scope,
  rows: Rows,
  centres: DenseMatrix,
  picks: { centre: number; row: number }[],
): Work {
  return rows.read(function* (window, first) {
    for (const { centre, row } of picks) {
      const place = row - first;
      if (place >= 0 && place < window.fields.rows)
        scope.call(copyRow, window, place, centres, centre);
    }
    yield;
  });
}

/** Measures each row against its centre, after giving it the nearest if `relabels`. */
function measureRows(
  scope: Scope,
  rows: Rows,
  {
    centres,
    labels,
    squares,
  }: { centres: DenseMatrix; labels: Int32Array; squares: Block<Float64Array> },
  relabels: boolean,
  report: FinishPlan['report'],
): Work {
  return rows.read(function* (window, first) {
    const end = first + window.fields.rows;
    const found = relabels
      ? yield* labelRows(scope, window, centres)
      : scope.arrayOf(Int32Array, labels.subarray(first, end));
    labels.set(found.view(), first);
    yield* measureCost(scope, {
      rows: window,
      centres,
      labels: found,
      weights: undefined,
      squares: squares.part(first),
    });
    report('labelling', AVERAGING_SHARE + ((1 - AVERAGING_SHARE) * end) / labels.length);
  });
}

/** It takes `labels` over. `refilled`: whether any centre had to be moved into an empty cluster. */
export function* finishFit(
  scope: Scope,
  rows: Rows,
  labels: Int32Array,
  plan: FinishPlan,
): Work<Solution<Float64Array> & { inertia: number; refilled: boolean }> {
  const { cols, weights } = rows.data;
  const { k, exactLabels, report } = plan;
  const squares = scope.array(Float64Array, labels.length);
  const findFar = () => pickFarRows(labels, squares.view(), weights.values?.view(), k);
  for (let averagings = 1; ; averagings++) {
    const release = scope.mark();
    const values = yield* findMeans(scope, rows, labels, plan);
    const state = { centres: storeMatrix(scope, values, cols), labels, squares };
    yield* measureRows(scope, rows, state, exactLabels, report);
    let refilled = false;
    // A centre on a row never loses it, so every round fills a cluster for good.
    for (let picks = findFar(); picks.length > 0; picks = findFar(), refilled = true) {
      yield* placeOn(scope, rows, state.centres, picks);
      yield* measureRows(scope, rows, state, true, report);
    }
    values.set(valuesOf(scope, state.centres));
    release();
    if (refilled && averagings < MOST_AVERAGINGS) continue;
    const totals = addUp(labels, squares.view(), weights.values?.view(), k);
    return { labels, centres: values, ...totals, refilled: averagings > 1 };
  }
}

/** In the order of the rows, so that the size of a window changes no bit. */
function addUp(
  labels: Int32Array,
  squares: Float64Array,
  weights: Float64Array | undefined,
  k: number,
) {
  const sizes = new Array<number>(k).fill(0);
  let inertia = 0;
  for (let row = 0; row < labels.length; row++) {
    sizes[labels[row]]++;
    inertia += (weights?.[row] ?? 1) * squares[row];
  }
  return { sizes, inertia };
}
