// Rows filed in cells for one search of neighbours, by their prefixes if they are wide.

import type { Dataset } from '../../core/data/dataset.js';
import { type DenseMatrix, storeMatrix } from '../../core/data/dense.js';
import { groupingByLabel } from '../../core/data/groups.js';
import {
  allocateNeighbors,
  searchNeighbors,
  shuffleMembers,
} from '../../core/distance/neighbors.js';
import { makePanels, packing, panelBytes, screenRows } from '../../core/distance/screen.js';
import { type Probes, openLists, scanProbes } from '../../core/distance/shortlists.js';
import { PANEL_WIDTH } from '../../generated/core.js';
import { finishLists } from '../../generated/shortlists.js';
import { Panels, type ScreenedRows } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { datasetOf } from '../subproblem.js';
import { Reservoir, chooseProjection, isProjectable } from './projection.js';
import { countComparisons, trainCells, usualIterations } from './train.js';

const CELLS_PER_ROOT = 2;
const EFFORT = 0.25;
/** The rows in this many cells are scanned, as a rule. */
const USUAL_PROBES = 16;
/** Only so many times the mean size of a cell is scanned, or equal rows would take quadratic time. */
const MOST_CELL_SIZE = 8;

export interface Cells {
  /** The rows and the queries, in the columns of the centres. */
  rows: DenseMatrix;
  queries: DenseMatrix;
  centres: DenseMatrix;
  /** The cell of each row. */
  labels: Int32Array;
}

/** `largest` is the largest magnitude in the rows and the queries. */
export function* findCells(
  scope: Scope,
  data: Dataset,
  queries: DenseMatrix,
  largest: number,
  random: Random,
): Work<Cells> {
  const { matrix, rows, cols, weights } = data;
  const k = Math.round(CELLS_PER_ROOT * Math.sqrt(rows));
  let projection;
  if (isProjectable(cols)) {
    const reservoir = new Reservoir(cols, random);
    yield* reservoir.offer(scope, matrix);
    projection = yield* chooseProjection(scope, cols, {
      rows,
      largest,
      reservoir,
      k,
      comparisons: countComparisons(cols, { k, effort: EFFORT }) + k + (USUAL_PROBES * rows) / k,
      effort: 1,
      cosine: false,
      bytes: Infinity,
      isNeeded: false,
    });
  }
  const filed = projection
    ? yield* datasetOf(scope, yield* projection.apply(matrix), weights)
    : data;
  if (queries === matrix) queries = filed.matrix;
  else if (projection) queries = yield* projection.apply(queries);
  const release = scope.mark();
  const { problem } = yield* trainCells(scope, filed, {
    k,
    effort: EFFORT,
    maxIterations: usualIterations(EFFORT),
    tolerance: 0,
    cosine: false,
    random,
    link: (centres, count) => searchNeighbors(scope, centres, centres, count),
    report: () => {},
  });
  const [labels, centres] = [problem.labels.load(), problem.readCentres()];
  release();
  return { rows: filed.matrix, queries, centres: storeMatrix(scope, centres, filed.cols), labels };
}

/** Packs the rows cell by cell, and lists them in that order. */
export function* packCells(
  scope: Scope,
  source: Struct<ScreenedRows>,
  { labels, centres }: Cells,
): Work<Pick<Probes, 'cells' | 'panels'> & { order: Int32Array }> {
  const count = centres.fields.rows;
  const { starts, ids } = yield* groupingByLabel(labels, count);
  const all = makePanels(scope, source, labels.length + count * (PANEL_WIDTH - 1));
  const members = scope.blockAt(Int32Array, all.fields.members, all.fields.count * PANEL_WIDTH);
  members.view().fill(-1);
  const mean = labels.length / count / PANEL_WIDTH;
  const cells = scope.array(Uint32Array, count);
  let first = 0;
  for (let cell = 0; cell < count; cell++) {
    const rows = ids.subarray(starts[cell], starts[cell + 1]);
    const panels = Math.ceil(rows.length / PANEL_WIDTH);
    members.view().set(rows, first * PANEL_WIDTH);
    const { address } = scope.struct(Panels, {
      source,
      count: Math.min(panels, Math.ceil(MOST_CELL_SIZE * mean)),
      data: all.fields.data + first * panelBytes(source.fields.screen),
      members: members.part(first * PANEL_WIDTH),
    });
    cells.view()[cell] = address;
    first += panels;
  }
  all.set('count', first);
  yield packing(all);
  return { cells, panels: Math.ceil(2 * mean), order: ids };
}

/** Each query's `probes` nearest cells as the screen sees them, nearest first. */
export function* rankCells(
  scope: Scope,
  queries: Struct<ScreenedRows>,
  centres: DenseMatrix,
  probes: number,
): Work<Block<Int32Array>> {
  const { rows } = queries.fields.matrix.fields;
  const found = allocateNeighbors(scope, rows, probes);
  const panels = makePanels(scope, screenRows(scope, queries.fields.screen, centres));
  shuffleMembers(scope, panels);
  yield packing(panels);
  const lists = yield* openLists(scope, queries, found, {
    k: probes,
    skipSelf: false,
    exact: false,
  });
  // All the centres are one cell, which every query probes.
  yield* scanProbes(scope, lists, {
    cells: scope.arrayOf(Uint32Array, [panels.address]),
    panels: panels.fields.count,
    probed: scope.zeroed(Int32Array, rows),
    probes: 1,
  });
  yield job(finishLists, lists, rows, 200 * probes);
  return found.indices;
}
