// Scanning chosen cells for each query's neighbours (assembly/core/distance/shortlists.ts).

import { groupingByLabel } from '../data/groups.js';
import { emptyLists, scanCells } from '../../generated/shortlists.js';
import { CellScan, type ScreenedRows, Shortlists } from '../../generated/structs.js';
import type { Block } from '../runtime/block.js';
import { type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import type { StoredNeighbors } from './neighbors.js';
import { tileChunk, tileCost } from './screen.js';

/** Empty lists in the memory of `found`. */
export function* openLists(
  scope: Scope,
  queries: Struct<ScreenedRows>,
  { indices, distances }: StoredNeighbors,
  kind: { k: number; skipSelf: boolean; exact: boolean },
): Work<Struct<Shortlists>> {
  const lists = scope.struct(Shortlists, { queries, indices, squares: distances, ...kind });
  yield job(emptyLists, lists, queries.fields.matrix.fields.rows, 8 * kind.k);
  return lists;
}

export interface Probes {
  /** For each cell, the address of its panels, or 0 to pass over it. */
  cells: Block<Uint32Array>;
  /** The panels in a large cell. */
  panels: number;
  /** For each query, the `probes` cells to look in, nearest first. */
  probed: Block<Int32Array>;
  probes: number;
}

/** Offers each query the rows of its cells, from probe `first` on. */
export function* scanProbes(
  scope: Scope,
  lists: Struct<Shortlists>,
  { cells, panels, probed, probes }: Probes,
  first = 0,
  report?: (fraction: number) => void,
): Work {
  const { queries } = lists.fields;
  const { rows } = queries.fields.matrix.fields;
  const release = scope.mark();
  const task = scope.struct(CellScan, { lists, cells, probed, probes, from: 0, to: 0, order: 0 });
  const cost = tileCost(queries, panels);
  // Few queries seldom share a cell. Many are sorted by it, so that they go through the tile together.
  const order = 4 * rows > cells.length && scope.array(Int32Array, rows);
  const step = order ? 1 : Math.ceil(2 ** 24 / cost);
  for (let from = first; from < probes; from += step) {
    const to = Math.min(from + step, probes);
    if (order) {
      const all = probed.view();
      const wanted = new Int32Array(rows);
      for (let query = 0; query < rows; query++) wanted[query] = all[query * probes + from];
      const { ids } = yield* groupingByLabel(wanted, cells.length);
      order.view().set(ids);
      task.set('order', order);
    }
    task.set('from', from);
    task.set('to', to);
    yield job(scanCells, task, rows, cost * (to - from), order ? tileChunk(cost) : undefined);
    report?.((to - first) / (probes - first));
  }
  release();
}
