// Approximate neighbours. Each query scans the cells nearest to it, and what it finds is measured in all
// the columns. Rows among themselves then trade their finds, and look at their neighbours' neighbours.
// It goes on until a sample of the queries has enough of its true neighbours.

import type { DenseMatrix } from '../../core/data/dense.js';
import { indexRange } from '../../core/data/rows.js';
import { copyWeights } from '../../core/data/weights.js';
import { screenBoth } from '../../core/distance/nearest.js';
import {
  type StoredNeighbors,
  allocateNeighbors,
  searchNeighbors,
} from '../../core/distance/neighbors.js';
import { storeRecords } from '../../core/distance/screen.js';
import { openLists, scanProbes } from '../../core/distance/shortlists.js';
import {
  NO_NEIGHBOR,
  copyLinks,
  descend,
  finishLists,
  offerInReturn,
  remeasureLists,
  reverseLinks,
} from '../../generated/shortlists.js';
import { Descent, Remeasuring, type Shortlists } from '../../generated/structs.js';
import { suitsTree } from '../../core/kd-tree/neighbors.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { GivenFields, Struct } from '../../core/runtime/struct.js';
import { findCells, packCells, rankCells } from './filing.js';
import { openTrial, searchSome } from './trial.js';

/** With fewer rows or queries, or fewer rows for each neighbour, the exact search is as quick. */
const LEAST_ROWS = 8000;
const LEAST_QUERIES = 4000;
const LEAST_ROWS_EACH = 100;

/** For the sample. The recall of all the queries is then over 0.9. */
const RECALL = 0.92;

/** A scan of prefixes keeps this many rows for each neighbour, and this many more. */
const CANDIDATES_EACH = 2;
const SPARE_CANDIDATES = 10;

/** A descent needs lists of some length to get anywhere, and takes the square of that length. */
const LEAST_DESCENT_K = 12;
const MOST_DESCENT_K = 32;
/** A round that finds less than this share of what is still missing is the last. */
const LEAST_PROGRESS = 0.25;

/** The share of the allowed misses that may lie in cells not scanned. Rows that trade make some good. */
const OWN_MISSES = 0.85;
const QUERY_MISSES = 0.5;
/** A search that still falls short when so few are in such cells cannot tell the rows apart. */
const LEAST_MISSES = 0.005;

export interface NeighborPlan {
  k: number;
  /** The share of the true neighbours to find. */
  recall?: number;
  random: Random;
  report?: ((fraction: number) => void) | undefined;
}

function* remeasure(scope: Scope, fields: Omit<GivenFields<Remeasuring>, 'squares'>): Work {
  const { exact, skipSelf, queries } = fields.to.fields;
  const { rows, cols } = queries.fields.matrix.fields;
  const { k } = fields.from.fields;
  const release = scope.mark();
  const squares = skipSelf && !exact ? scope.array(Float32Array, rows * k) : undefined;
  const task = scope.struct(Remeasuring, { ...fields, squares });
  yield job(remeasureLists, task, rows, k * ((exact ? 8 : 2) * cols + 200));
  if (squares)
    yield* inSlices(rows, 200 * k, (begin, end) => scope.call(offerInReturn, task, begin, end));
  release();
}

function* descendOnce(scope: Scope, lists: Struct<Shortlists>, order: Block<Int32Array>): Work {
  const { k, queries } = lists.fields;
  const { rows, cols } = queries.fields.matrix.fields;
  const release = scope.mark();
  const task = scope.struct(Descent, {
    lists,
    links: scope.array(Int32Array, 2 * k * rows),
    order,
  });
  const counts = scope.zeroed(Int32Array, rows);
  yield job(copyLinks, task, rows, 16 * k);
  yield* inSlices(rows, 60 * k, (begin, end) => scope.call(reverseLinks, task, counts, begin, end));
  yield job(descend, task, rows, k * k * (2 * cols + 100));
  release();
}

/** Fills `found`, or returns false if that would take about as long as the exact search. */
function* searchCells(
  scope: Scope,
  data: DenseMatrix,
  queryMatrix: DenseMatrix,
  found: StoredNeighbors,
  plan: NeighborPlan,
): Work<boolean> {
  const { k, recall: goal = RECALL, report } = plan;
  const count = queryMatrix.fields.rows;
  const skipSelf = queryMatrix === data;
  const open = (queries: Shortlists['queries'], k: number) =>
    openLists(scope, queries, allocateNeighbors(scope, count, k), { k, skipSelf, exact: false });

  const [queries, others, summary, largest] = yield* screenBoth(
    scope,
    [queryMatrix, 'queries'],
    [data, 'data'],
  );
  const rows = skipSelf ? queries : others;
  for (const whole of new Set([queries, rows])) yield* storeRecords(scope, whole);
  const { rows: size, cols } = data.fields;
  const dataset = {
    matrix: data,
    rows: size,
    cols,
    summary,
    weights: copyWeights(scope, undefined, size),
  };
  const cells = yield* findCells(scope, dataset, queryMatrix, largest, plan.random);
  report?.(0.2);
  const descends = skipSelf && k <= MOST_DESCENT_K;
  const lists = yield* open(queries, descends ? Math.max(k, LEAST_DESCENT_K) : k);
  const trial = yield* openTrial(scope, lists, rows, cells, plan);

  const isProjected = cells.rows !== data;
  const [asking, filed] = isProjected
    ? yield* screenBoth(scope, [cells.queries, 'queries'], [cells.rows, 'data'])
    : [queries, rows];
  if (isProjected) yield* storeRecords(scope, asking);
  const { order: byCell, ...table } = yield* packCells(scope, filed, cells);
  const order = scope.arrayOf(Int32Array, skipSelf ? byCell : indexRange(0, count));
  const length = isProjected ? CANDIDATES_EACH * k + SPARE_CANDIDATES : lists.fields.k;
  const candidates = yield* open(asking, length);

  let [scanned, recall] = [0, 0];
  for (
    let missed = (1 - goal) * (skipSelf ? OWN_MISSES : QUERY_MISSES);
    recall < goal;
    missed /= 2
  ) {
    const probes = Math.max(trial.probesFor(1 - missed), scanned + 1);
    if (missed < LEAST_MISSES || 12 * count * probes > scope.room / 2) return false;
    const release = scope.mark();
    const probed = yield* rankCells(scope, asking, cells.centres, probes);
    const reportScan = scanned ? undefined : (fraction: number) => report?.(0.3 + 0.4 * fraction);
    yield* scanProbes(scope, candidates, { ...table, probed, probes }, scanned, reportScan);
    release();
    scanned = probes;
    yield* remeasure(scope, { from: candidates, to: lists, rows, order });
    recall = trial.recall();
    for (let isUseful = descends; isUseful && recall < goal;) {
      const before = recall;
      yield* descendOnce(scope, lists, order);
      recall = trial.recall();
      isUseful = recall - before > LEAST_PROGRESS * (1 - before);
    }
  }
  report?.(0.9);

  const exact = yield* openLists(scope, queries, found, { k, skipSelf, exact: true });
  yield* remeasure(scope, { from: lists, to: exact, rows, order });
  yield job(finishLists, exact, count, 200 * k);
  // A query whose cells hold too few rows has an unfinished list.
  const indices = found.indices.view();
  const short = indexRange(0, count).filter((query) => indices[query * k + k - 1] === NO_NEIGHBOR);
  const completed = short.length > 0 ? yield* searchSome(scope, lists, rows, short, k) : [];
  completed.forEach((list, i) => {
    found.indices.view().set(list.indices, short[i] * k);
    found.distances.view().set(list.distances, short[i] * k);
  });
  return true;
}

/** As `searchNeighbors`, which it falls back on wherever that is about as quick. */
export function* searchApproximately(
  scope: Scope,
  data: DenseMatrix,
  queries: DenseMatrix,
  plan: NeighborPlan,
): Work<StoredNeighbors & { isExact: boolean }> {
  const { k, report } = plan;
  const { rows } = queries.fields;
  const isLarge =
    data.fields.rows >= Math.max(LEAST_ROWS, LEAST_ROWS_EACH * k) && rows >= LEAST_QUERIES;
  if (isLarge && !suitsTree(scope, data, rows, k)) {
    const releaseAll = scope.mark();
    const found = allocateNeighbors(scope, rows, k);
    const release = scope.mark();
    if (yield* searchCells(scope, data, queries, found, plan)) {
      release();
      return { ...found, isExact: false };
    }
    releaseAll();
  }
  return { ...(yield* searchNeighbors(scope, data, queries, k, report)), isExact: true };
}
