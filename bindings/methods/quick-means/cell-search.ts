// Approximate neighbours through an index of cells (Giffon et al., 2021, section 4.5): rows are filed
// under their nearest centre, and a query scans only the cells of the centres nearest to it.

import {
  type DenseMatrix,
  allocateMatrix,
  copyDense,
  storeMatrix,
  valuesOf,
} from '../../core/data/dense.js';
import { listByLabel } from '../../core/data/groups.js';
import { type DenseData, describeDense, requireRows } from '../../core/data/input.js';
import { pickRows } from '../../core/data/rows.js';
import { summarize } from '../../core/data/summary.js';
import { labelRows } from '../../core/distance/nearest.js';
import { type Neighbors, searchNeighbors } from '../../core/distance/neighbors.js';
import type { CentroidModel } from '../../core/model/centroid-model.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules, wholeNumber, withDefault } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { type Centres, assignThroughChain, pickCentres } from './centres.js';
import { countColumns, modelRule, readCentres } from './model.js';

export interface CellSearchOptions extends RunOptions {
  /** What `kmeans`, `quickMeans` or `loadModel` returned. Its centres are the cells. */
  model: CentroidModel;
}

export interface CellQueryOptions extends RunOptions {
  /** Neighbours for each query. Default 1. */
  k?: number | undefined;
  /** The cells to scan for each query, of those that are not empty. Default 1. */
  probes?: number | undefined;
}

export interface CellIndex {
  /** The cell of each row, and the number of rows in each cell. */
  labels: Int32Array;
  sizes: number[];
  /** If a query's cells hold under k rows, the rest have index -1 and distance Infinity. */
  search: Method<[queries: DenseData, options?: CellQueryOptions], Neighbors>;
}

interface Cell {
  /** Ascending indices into the data, and those rows. */
  members: Int32Array;
  values: Float32Array | Float64Array;
}

function* nearestCells(
  scope: Scope,
  centres: Centres,
  [rows, name]: [DenseMatrix, string],
  probes: number,
): Work<Int32Array> {
  const release = scope.mark();
  const count = rows.fields.rows * probes;
  let labels;
  if (centres.factors) {
    labels = scope.array(Int32Array, count);
    yield* assignThroughChain(scope, centres, [rows, name], labels, probes);
  } else {
    const dense = storeMatrix(scope, centres.values, centres.cols);
    labels =
      probes === 1
        ? yield* labelRows(scope, rows, dense)
        : (yield* searchNeighbors(scope, dense, rows, probes, () => {})).indices;
  }
  const cells = labels.load();
  release();
  return cells;
}

function gather(scope: Scope, matrix: DenseMatrix, rows: Int32Array): Work<DenseMatrix> {
  return pickRows(scope, matrix, scope.arrayOf(Int32Array, rows));
}

/** Puts a row into a query's sorted list, unless it belongs past the end. */
function offer(
  { indices, distances, cols }: Neighbors,
  query: number,
  row: number,
  distance: number,
): void {
  const first = query * cols;
  const end = first + cols;
  let place = end;
  for (; place > first; place--) {
    const other = distances[place - 1];
    if (!(distance < other || (distance === other && row < indices[place - 1]))) break;
    if (place === end) continue;
    indices[place] = indices[place - 1];
    distances[place] = other;
  }
  if (place === end) return;
  indices[place] = row;
  distances[place] = distance;
}

/** Takes all the queries that probe one cell through the distance tile together. */
function* scanCell(
  scope: Scope,
  { members, values }: Cell,
  queries: DenseMatrix,
  asking: Int32Array,
  found: Neighbors,
): Work {
  const { cols } = queries.fields;
  const release = scope.mark();
  const rows = allocateMatrix(scope, members.length, cols, values.BYTES_PER_ELEMENT === 8);
  valuesOf(scope, rows).set(values);
  const batch = yield* gather(scope, queries, asking);
  const k = Math.min(found.cols, members.length);
  const nearest = yield* searchNeighbors(scope, rows, batch, k, () => {});
  const indices = nearest.indices.view();
  const distances = nearest.distances.view();
  indices.forEach((member, i) =>
    offer(found, asking[Math.floor(i / k)], members[member], distances[i]),
  );
  release();
}

function defineSearch(centres: Centres, cells: Cell[], size: number): CellIndex['search'] {
  return defineMethod((data, given) => {
    const options = checkOptions('search', given, {
      k: withDefault(wholeNumber(1), 1),
      probes: withDefault(wholeNumber(1), 1),
      ...runRules(),
    });
    const source = describeDense(data, 'queries', centres.cols);
    const [{ k }, { rows }] = [options, source];
    const probes = Math.min(options.probes, cells.length);
    requireRows(k, size);
    function* work(scope: Scope): Work<Neighbors> {
      scope.requireRoom(
        12 * rows * (k + probes),
        `Finding ${k} neighbours of ${rows} rows`,
        'Query in parts.',
      );
      const queries = copyDense(scope, source);
      yield* summarize(scope, queries, 'queries');
      const indices = new Int32Array(rows * k).fill(-1);
      const found = {
        indices,
        distances: new Float64Array(rows * k).fill(Infinity),
        rows,
        cols: k,
      };
      const probed = yield* nearestCells(scope, centres, [queries, 'queries'], probes);
      for (const [c, places] of listByLabel(probed, cells.length).entries()) {
        const asking = probes === 1 ? places : places.map((place) => place / probes);
        if (asking.length > 0) yield* scanCell(scope, cells[c], queries, asking, found);
        scope.report('searching', 0, (c + 1) / cells.length);
      }
      scope.report('done', 0, 1);
      return found;
    }
    return { options, work };
  });
}

/** Files rows under the centres of a model, for approximate nearest neighbours. It keeps a copy of them. */
export const cellSearch: Method<[data: DenseData, options: CellSearchOptions], CellIndex> =
  /* @__PURE__ */ defineMethod((data, given) => {
    const options = checkOptions('cellSearch', given, { model: modelRule(), ...runRules() });
    const source = describeDense(data, 'data', countColumns(options.model));
    const { rows, cols } = describeDense(data, 'data');
    function* work(scope: Scope): Work<CellIndex> {
      const matrix = copyDense(scope, source);
      const centres = yield* readCentres(scope, options.model);
      const labels = yield* nearestCells(scope, centres, [matrix, 'data'], 1);
      const groups = listByLabel(labels, centres.values.length / cols);
      const filled = [...groups.keys()].filter((c) => groups[c].length > 0);
      const cells: Cell[] = [];
      for (const c of filled) {
        const release = scope.mark();
        const values = valuesOf(scope, yield* gather(scope, matrix, groups[c])).slice();
        release();
        cells.push({ members: groups[c], values });
        scope.report('filing', 0, cells.length / filled.length);
      }
      scope.report('done', 0, 1);
      const search = defineSearch(pickCentres(centres, filled), cells, rows);
      const index = { labels, sizes: groups.map((members) => members.length) };
      return Object.defineProperty(index, 'search', { value: search }) as CellIndex;
    }
    return { options, work };
  });
