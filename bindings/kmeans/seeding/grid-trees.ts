// The randomly shifted trees of multi-tree seeding, and the sampler on them.

import type { Dataset } from '../../core/data/dataset.js';
import { allocateMatrix } from '../../core/data/dense.js';
import { copyRow, fillInt32, measureCosts } from '../../generated/core.js';
import { CELL_HEADER, STEP_PLACES, TREES, growTrees, plantTree } from '../../generated/seeding.js';
import { CostTask, Forest, GridTree, TreeSampler } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

export interface Embedding {
  sampler: Struct<TreeSampler>;
  trees: Struct<GridTree>[];
}

/** Fills `squares` with each row's square to its owner, and returns the largest. */
function* measureReach(scope: Scope, data: Dataset, owners: number, squares: number): Work<number> {
  const { matrix, rows, cols } = data;
  const cost = 6 * cols + 50;
  const chunkRows = chunkSize(cost);
  const chunkCosts = scope.allocate(8 * Math.ceil(rows / chunkRows));
  const fields = { rows: matrix, centres: matrix, labels: owners, weights: 0, squares };
  yield job(measureCosts, scope.struct(CostTask, { ...fields, chunkRows, chunkCosts }), rows, cost);
  const values = scope.view(Float64Array, squares, rows);
  let largest = 0;
  for (let row = 0; row < rows; row++) if (values[row] > largest) largest = values[row];
  return largest;
}

/** Embeds the rows in trees around row `first`, with room for k seeds and none open yet. */
export function* embedRows(
  { scope, data, k }: { scope: Scope; data: Dataset; k: number },
  first: number,
  random: Random,
): Work<Embedding> {
  const { matrix, rows, cols } = data;
  const cellBytes = CELL_HEADER + 4 * Math.ceil(cols / 32);
  const bytes = rows * (48 + TREES * (34 + cellBytes));
  scope.requireRoom(bytes, `Seeding ${rows} rows by trees`, "Use init 'afk-mc2'.");
  const perRow = (size: number) => scope.allocate(size * rows);
  const [owners, bounds] = [perRow(4), perRow(8)];
  scope.call(fillInt32, owners, rows, first);
  const unit = (yield* measureReach(scope, data, owners, bounds)) || 1;
  scope.view(Float64Array, bounds, rows).fill(Infinity);
  const origin = allocateMatrix(scope, 1, cols);
  scope.call(copyRow, matrix, first, origin, 0);

  // With M = 2 root(unit) and a shift s below M, x lies at 1 + (x - origin + M / 2 + s) / 2M.
  const lasting = Array.from({ length: TREES }, () => ({
    rows: matrix,
    origin: origin.fields.data,
    offsets: scope.store(
      Float64Array,
      new Float64Array(cols).map(() => 1.25 + random.uniform() / 2),
    ),
    scale: 0.25 / Math.sqrt(unit),
    order: perRow(4),
    places: scope.zeros(4 * rows),
    shared: scope.zeros(rows + 1),
    marked: scope.zeros(rows),
  }));
  const progress = { depth: 0, active: rows, placing: false, next: 0, kept: 0, nextCell: 0 };
  const unset = { list: 0, homes: 0, cells: 0, table: 0 };
  const trees = lasting.map((fields) =>
    scope.struct(GridTree, { ...fields, ...progress, ...unset, cellBytes }),
  );
  const addresses = scope.store(
    Uint32Array,
    trees.map((tree) => tree.address),
  );

  const release = scope.mark();
  for (const tree of trees) {
    tree.set('list', perRow(4));
    tree.set('homes', perRow(4));
    tree.set('cells', perRow(cellBytes));
    tree.set('table', perRow(16));
    scope.call(plantTree, tree);
    yield;
  }
  const rowCost = 5 * cols + 100;
  const stepRows = Math.min(4 * chunkSize(rowCost), rows);
  const forest = scope.struct(Forest, { trees: addresses, stepRows });
  while (trees.some((tree) => tree.read('active'))) {
    yield job(growTrees, forest, TREES, stepRows * rowCost, 1);
  }
  release();

  const depth = 32 - Math.clz32(rows - 1);
  const leaves = 2 ** depth;
  const sampler = scope.struct(TreeSampler, {
    rows: matrix,
    weights: data.weights.address,
    trees: addresses,
    unit,
    bounds,
    owners,
    sums: scope.zeros(16 * leaves),
    leaves,
    queue: scope.allocate(4 * Math.min(leaves, STEP_PLACES * depth) + 4),
    seeds: scope.allocate(4 * k),
    count: 0,
    met: scope.zeros(4 * rows),
    walk: 0,
    place: 0,
    levels: 0,
  });
  return { sampler, trees };
}
