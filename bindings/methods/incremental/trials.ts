// Many trial centres at once, each judged as the one centre to add to a stage.

import { storeMatrix } from '../../core/data/dense.js';
import { copyRows } from '../../core/data/rows.js';
import { scoreTrials, thinRows } from '../../generated/incremental-search.js';
import { PointPanels, ThinningTask, TrialTask } from '../../generated/structs.js';
import { rankValues } from '../../core/linalg/rank.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { concatenate } from '../../core/data/concatenate.js';
import type { Points } from './points.js';

/** A gain that rises by less than this share of itself has only been rounded differently. */
const ROUNDING = 1e-13;

/** A sweep of the candidates compares at most this many values by default, in about a second. */
const MOST_COMPARISONS = 5e9;
const LEAST_CANDIDATES = 32;

/** Progress is reported after jobs of about this cost. */
const TICK_COST = 2 ** 32;

export function affordableCandidates({ rows, cols }: { rows: number; cols: number }): number {
  return Math.max(Math.floor(MOST_COMPARISONS / rows / cols), LEAST_CANDIDATES);
}

/** The items of this cost that one job should take, so that progress is steady. */
export function itemsPerTick(cost: number): number {
  return 16 * Math.ceil(TICK_COST / cost / 16);
}

export interface Scored {
  /** Rows of float64 values, one after another. */
  centres: Float64Array;
  /** How far each would lower the objective. */
  gains: Float64Array;
}

/** The places of the gains that are above 0, the largest first, and equal ones in their order. */
export function* rankGains(scope: Scope, gains: Float64Array): Work<Int32Array> {
  const release = scope.mark();
  const losses = scope.arrayOf(
    Float64Array,
    gains.map((gain) => -gain),
  );
  const order = (yield* rankValues(scope, losses, 0, false)).load();
  release();
  return order.filter((place) => gains[place] > 0);
}

/** Goes through some rows, and lists up to `most` that are more than `reach` from those before. */
export function* keepApart(
  scope: Scope,
  points: Points,
  rows: Float64Array,
  reach: number,
  most = Infinity,
): Work<Int32Array> {
  const { cols } = points;
  const count = rows.length / cols;
  const room = Math.min(count, most);
  const release = scope.mark();
  const panels = scope.zeroed(Float64Array, (room + 8) * cols);
  const list = scope.array(Int32Array, room);
  const task = scope.struct(ThinningTask, {
    source: storeMatrix(scope, rows, cols),
    reach,
    kept: scope.struct(PointPanels, { ...points.state.fields, panels, weights: 0, rows: 0 }),
    places: list,
    most: room,
    eight: scope.array(Float64Array, 8),
  });
  const step = chunkSize(room * cols);
  let kept = 0;
  for (let begin = 0; begin < count && kept < room; begin += step) {
    kept = scope.call(thinRows, task, begin, Math.min(begin + step, count));
    yield;
  }
  const places = list.part(0, kept).load();
  release();
  return places;
}

export class Trials {
  /** `caps` has each padded row's present distance, which a trial must beat to win the row. */
  constructor(
    private readonly scope: Scope,
    readonly points: Points,
    readonly caps: Block<Float64Array>,
    private readonly tick?: () => void,
  ) {}

  *score(centres: Float64Array): Work<Scored> {
    return { centres, gains: yield* this.sweep(centres, false) };
  }

  /** The mean of the rows that each trial wins in 'l2'. */
  means(centres: Float64Array): Work<Float64Array> {
    return this.sweep(centres, true);
  }

  /** Moves each trial again and again, until that gains nothing: its rows then no longer change. */
  *settle(start: Scored, move: (centres: Float64Array) => Work<Float64Array>): Work<Scored> {
    const { cols } = this.points;
    const [centres, gains] = [start.centres.slice(), start.gains.slice()];
    for (let moving = [...gains.keys()]; moving.length > 0;) {
      const next = yield* this.score(yield* move(copyRows(centres, cols, moving)));
      moving = moving.filter((trial, i) => {
        const rise = next.gains[i] - gains[trial];
        if (rise < 0) return false;
        centres.set(next.centres.subarray(i * cols, (i + 1) * cols), trial * cols);
        gains[trial] = next.gains[i];
        return rise > ROUNDING * gains[trial];
      });
    }
    return { centres, gains };
  }

  private *sweep(centres: Float64Array, findsMeans: boolean): Work<Float64Array> {
    const { rows, cols } = this.points;
    const cost = rows * (4 * cols + 8) * (findsMeans ? 2 : 1);
    const step = itemsPerTick(cost) * cols;
    const parts = [];
    for (let first = 0; first < centres.length; first += step) {
      parts.push(yield* this.sweepPart(centres.subarray(first, first + step), findsMeans, cost));
      if (centres.length >= step) this.tick?.();
    }
    return concatenate(Float64Array, parts);
  }

  private *sweepPart(centres: Float64Array, findsMeans: boolean, cost: number): Work<Float64Array> {
    const { scope, points, caps } = this;
    const count = centres.length / points.cols;
    const release = scope.mark();
    const [gains, masses] = [scope.array(Float64Array, count), scope.array(Float64Array, count)];
    const means = findsMeans ? scope.array(Float64Array, centres.length) : undefined;
    const trials = scope.arrayOf(Float64Array, centres);
    const task = scope.struct(TrialTask, {
      points: points.state,
      caps,
      trials,
      gains,
      means,
      masses,
    });
    // Long chunks use each block of rows for several trials while it is in cache.
    yield job(scoreTrials, task, count, cost, chunkSize(cost / 16));
    const result = (means ?? gains).load();
    release();
    return result;
  }
}
