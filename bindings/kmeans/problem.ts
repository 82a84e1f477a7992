// One dense k-means problem: what its seeders and its assignment strategy share.

import { type Dataset, loadDataset } from '../core/data/dataset.js';
import { type DenseMatrix, loadMatrix } from '../core/data/dense.js';
import type { DenseSource, Numbers } from '../core/data/input.js';
import { summarize } from '../core/data/summary.js';
import { foldScreen } from '../core/distance/folds.js';
import {
  isSiftable,
  makePanels,
  makeScreen,
  recordBytes,
  screenRows,
  storeRecords,
} from '../core/distance/screen.js';
import { type Sieve, openSieve } from '../core/distance/sieve.js';
import { PANEL_WIDTH, measureDrift } from '../generated/core.js';
import type { Panels, Screen, ScreenedRows } from '../generated/structs.js';
import type { Block } from '../core/runtime/block.js';
import type { Work } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';
import type { Struct } from '../core/runtime/struct.js';
import type { BuiltTree } from '../core/kd-tree/kd-tree.js';
import { DenseMeans } from './means.js';

/** Memory that stored records leave free for labels, bounds and the like: per row, and in all. */
const RESERVE_PER_ROW = 64;
const RESERVE_BYTES = 2 ** 26;

/** Greedy seeding, or a fit with bounds, takes the time of about this many passes over all pairs. */
export const USUAL_PASSES = 7;
const UPDATES_PER_PASS = 3;

export class DenseProblem {
  readonly means: DenseMeans;
  /** For the strategy to fill. */
  readonly labels: Block<Int32Array>;
  readonly screen: Struct<Screen>;
  /** Call `storeRows` before taking these through the tile many times. */
  readonly rows: Struct<ScreenedRows>;
  /** One for each centre, set by `measureDrift`, then a panel of zeros. */
  readonly drift: Block<Float32Array>;
  /** The largest magnitude in any row or centre. */
  readonly largest: number;
  /** A kd-tree on the rows as they are, if the strategy has built one for the seeder to share. */
  tree: BuiltTree | undefined;
  /** Set by `storeSieve`, if it pays. */
  sieve: Sieve | undefined;
  private weighedPasses = 0;
  private isScreenFinal: boolean;

  /** `largestCentre` is the largest magnitude among starting centres that are not rows. */
  constructor(
    readonly scope: Scope,
    readonly data: Dataset,
    readonly k: number,
    largestCentre = 0,
    screen?: Struct<Screen>,
  ) {
    const { matrix, summary } = data;
    this.means = new DenseMeans(scope, data, k);
    this.labels = this.means.clusters.labels;
    const largest = Math.max(summary.largest, largestCentre);
    this.largest = largest;
    this.screen = screen ?? makeScreen(scope, { around: matrix, mean: summary.mean, largest });
    this.isScreenFinal = screen !== undefined;
    this.rows = screenRows(scope, this.screen, matrix);
    this.drift = scope.zeroed(Float32Array, k + PANEL_WIDTH);
  }

  /** The same rows with k centres of their own. It shares the stored records, if there are any. */
  withCentres(k: number): DenseProblem {
    const problem = new DenseProblem(this.scope, this.data, k, this.largest, this.screen);
    problem.rows.set('records', this.rows.fields.records);
    problem.sieve = this.sieve;
    problem.weighedPasses = this.weighedPasses;
    return problem;
  }

  /** For a strategy that derives no other screen from this one, before it stores the rows. */
  foldScreen(): void {
    if (this.isScreenFinal || this.rows.fields.records) return;
    this.isScreenFinal = true;
    foldScreen(this.scope, this.screen, this.data.matrix, this.data.matrix, this.k);
  }

  /** Encodes the rows once, if there is room. Must not be called between a mark and its release. */
  *storeRows(): Work {
    const bytes = this.data.rows * (recordBytes(this.screen) + RESERVE_PER_ROW) + RESERVE_BYTES;
    if (!this.rows.fields.records && bytes <= this.scope.room) {
      yield* storeRecords(this.scope, this.rows);
    }
  }

  /** A sieve for the stored rows, if one pays for so many `passes` over all pairs. */
  *findSieve(passes = USUAL_PASSES): Work<Sieve | undefined> {
    const { scope, rows, k } = this;
    if (this.sieve || passes <= this.weighedPasses) return this.sieve;
    if (!isSiftable(rows) || !rows.fields.records) return undefined;
    const demand = { targets: k, comparisons: passes * k, packed: UPDATES_PER_PASS * passes * k };
    return yield* openSieve(scope, rows, demand);
  }

  /** Stores the rows, and keeps what `findSieve` finds. Not between a mark and its release either. */
  *storeSieve(passes: number): Work {
    yield* this.storeRows();
    this.sieve = yield* this.findSieve(passes);
    this.weighedPasses = Math.max(this.weighedPasses, passes);
  }

  readCentres(): Float64Array {
    return loadMatrix(this.scope, this.means.centres);
  }

  /** Panels of the centres, to be packed after every update. */
  makeCentrePanels(slots = this.k): Struct<Panels> {
    return makePanels(this.scope, screenRows(this.scope, this.screen, this.means.centres), slots);
  }

  /** Sets `drift` to how far each centre moved in the last update, at most, in the screen's units. */
  measureDrift(): void {
    this.scope.call(measureDrift, this.screen, this.means.shifts, this.k, this.drift);
  }
}

/** Copies the caller's rows and weights before its first yield, and checks any starting centres. */
export function* loadProblem(
  scope: Scope,
  source: DenseSource,
  { k, weights }: { k: number; weights?: Numbers },
  centres: DenseMatrix | undefined,
): Work<DenseProblem> {
  const data = yield* loadDataset(scope, source, weights);
  const largestCentre = centres ? (yield* summarize(scope, centres, 'init')).largest : 0;
  return new DenseProblem(scope, data, k, largestCentre);
}
