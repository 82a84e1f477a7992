// Each row's exact nearest centre.

import type { DenseMatrix } from '../data/dense.js';
import { type Summary, summarize } from '../data/summary.js';
import { assignRows, numberGroups } from '../../generated/core.js';
import { NearestTask, type Panels, type ScreenedRows } from '../../generated/structs.js';
import type { Block } from '../runtime/block.js';
import { type Job, type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { foldScreen } from './folds.js';
import { makeGroupBounds, siftingNearest } from './group-bounds.js';
import {
  isSiftable,
  makePanels,
  makeScreen,
  packing,
  screenRows,
  tileChunk,
  tileCost,
} from './screen.js';
import { openSieve } from './sieve.js';

/** Compares every row with every centre. The centres' panels must be packed. */
export function fullScan(task: Struct<NearestTask>): Job {
  const { rows, centres } = task.fields;
  const cost = tileCost(rows, centres.fields.count);
  return job(assignRows, task, rows.fields.matrix.fields.rows, cost, tileChunk(cost));
}

/** The same, where no bounds are wanted. */
export function labelling(
  scope: Scope,
  fields: { rows: Struct<ScreenedRows>; centres: Struct<Panels>; labels: Block<Int32Array> },
): Job {
  return fullScan(scope.struct(NearestTask, { ...fields, upper: 0, lower: 0 }));
}

type Named = [matrix: DenseMatrix, name: string];

/** Checks both matrices, and puts them under one screen. */
export function* screenBoth(
  scope: Scope,
  queries: Named,
  references: Named,
): Work<[Struct<ScreenedRows>, Struct<ScreenedRows>, known: Summary, largest: number]> {
  const known = yield* summarize(scope, ...references);
  const asked = queries[0] === references[0] ? known : yield* summarize(scope, ...queries);
  const largest = Math.max(known.largest, asked.largest);
  const divided = queries[0].fields.divisors !== 0;
  const screen = makeScreen(scope, { around: references[0], mean: known.mean, largest, divided });
  foldScreen(scope, screen, queries[0], references[0], references[0].fields.rows);
  return [
    screenRows(scope, screen, queries[0]),
    screenRows(scope, screen, references[0]),
    known,
    largest,
  ];
}

/** The same, with panels for the references. They are not packed. */
export function* screenPair(
  scope: Scope,
  queries: Named,
  references: Named,
): Work<[Struct<ScreenedRows>, Struct<Panels>]> {
  const [rows, source] = yield* screenBoth(scope, queries, references);
  return [rows, makePanels(scope, source)];
}

/** Returns a label for each row of `data`. */
export function* labelRows(
  scope: Scope,
  data: DenseMatrix,
  centroids: DenseMatrix,
): Work<Block<Int32Array>> {
  const [rows, centres] = yield* screenPair(scope, [data, 'data'], [centroids, 'centroids']);
  const labels = scope.array(Int32Array, data.fields.rows);
  const release = scope.mark();
  const targets = centroids.fields.rows;
  const demand = { targets, comparisons: targets, packed: targets };
  const sieve = isSiftable(rows) && (yield* openSieve(scope, rows, demand));
  if (sieve) {
    const bounds = makeGroupBounds(scope, { rows, centres, labels });
    scope.call(numberGroups, bounds);
    yield* siftingNearest(scope, sieve, bounds)();
  } else {
    yield packing(centres);
    yield labelling(scope, { rows, centres, labels });
  }
  release();
  return labels;
}
