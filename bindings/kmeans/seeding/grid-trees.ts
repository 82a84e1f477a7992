// The randomly shifted trees of multi-tree seeding, and the sampler on them.

import type { Dataset } from '../../core/data/dataset.js';
import { allocateMatrix } from '../../core/data/dense.js';
import { copyRow, fillInt32, measureCosts } from '../../generated/core.js';
import { CELL_HEADER, STEP_PLACES, TREES, growTrees, plantTree } from '../../generated/seeding.js';
import { CostTask, Forest, GridTree, TreeSampler } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';

export interface Embedding {
  sampler: Struct<TreeSampler>;
  trees: Struct<GridTree>[];
}

/** Fills `squares` with each row's square to its owner, and returns the largest. */
function* measureReach(
  scope: Scope,
  data: Dataset,
  owners: Block<Int32Array>,
  squares: Block<Float64Array>,
): Work<number> {
  const { matrix, rows, cols } = data;
  const cost = 6 * cols + 50;
  const chunkRows = chunkSize(cost);
  const chunkCosts = scope.array(Float64Array, Math.ceil(rows / chunkRows));
  const fields = { rows: matrix, centres: matrix, labels: owners, weights: 0, squares };
  yield job(measureCosts, scope.struct(CostTask, { ...fields, chunkRows, chunkCosts }), rows, cost);
  const values = squares.view();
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
  const [owners, bounds] = [scope.array(Int32Array, rows), scope.array(Float64Array, rows)];
  scope.call(fillInt32, owners, rows, first);
  const unit = (yield* measureReach(scope, data, owners, bounds)) || 1;
  bounds.view().fill(Infinity);
  const origin = allocateMatrix(scope, 1, cols);
  scope.call(copyRow, matrix, first, origin, 0);

  // With M = 2 root(unit) and a shift s below M, x lies at 1 + (x - origin + M / 2 + s) / 2M.
  const lasting = Array.from({ length: TREES }, () => ({
    rows: matrix,
    origin: origin.fields.data,
    offsets: scope.arrayOf(
      Float64Array,
      new Float64Array(cols).map(() => 1.25 + random.uniform() / 2),
    ),
    scale: 0.25 / Math.sqrt(unit),
    order: scope.array(Int32Array, rows),
    places: scope.zeroed(Int32Array, rows),
    shared: scope.zeroed(Uint8Array, rows + 1),
    marked: scope.zeroed(Uint8Array, rows),
  }));
  const progress = { depth: 0, active: rows, placing: false, next: 0, kept: 0, nextCell: 0 };
  const unset = { list: 0, homes: 0, cells: 0, table: 0 };
  const trees = lasting.map((fields) =>
    scope.struct(GridTree, { ...fields, ...progress, ...unset, cellBytes }),
  );
  const addresses = scope.arrayOf(
    Uint32Array,
    trees.map((tree) => tree.address),
  );

  const release = scope.mark();
  for (const tree of trees) {
    tree.set('list', scope.array(Int32Array, rows));
    tree.set('homes', scope.array(Int32Array, rows));
    tree.set('cells', scope.allocate(rows * cellBytes));
    tree.set('table', scope.array(Int32Array, 4 * rows));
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
    weights: data.weights.values,
    trees: addresses,
    unit,
    bounds,
    owners,
    sums: scope.zeroed(Float64Array, 2 * leaves),
    leaves,
    queue: scope.array(Int32Array, Math.min(leaves, STEP_PLACES * depth) + 1),
    seeds: scope.array(Int32Array, k),
    count: 0,
    met: scope.zeroed(Int32Array, rows),
    walk: 0,
    place: 0,
    levels: 0,
  });
  return { sampler, trees };
}
