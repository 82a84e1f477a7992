// The generalised vec trick (Airola and Pahikkala, 2018): a product with the kernel between two lists
// of pairs, K[i][j] = first[i's member][j's member] * second[i's member][j's member], without forming K.
// With the coefficients as a table A, by second member and first, it has two stages:
//   partial = A * first, and then out[i] = the row of `second` for i . the column of `partial` for i.
// Each stage goes pair by pair, or as a dense product if its pairs fill enough of their grid.

import { type DenseMatrix, allocateMatrix, blockOf } from '../../core/data/dense.js';
import { groupByLabel } from '../../core/data/groups.js';
import { dotPairRows, gatherPairValues, scatterPairValues } from '../../generated/sparse-pkl.js';
import { PairDotsTask, PairPlaces, SparseMatrix } from '../../generated/structs.js';
import { type Partition, sortByCluster } from '../../kmeans/labels.js';
import { multiply } from '../../core/linalg/product.js';
import { multiplySparse } from '../../core/linalg/sparse-product.js';
import { transpose } from '../../core/linalg/vectors.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { GivenFields } from '../../core/runtime/struct.js';

/** The time of a multiply-add that goes by pairs, over that of one in a dense product. */
const INDEXED_COST = 2;

/** One kind of object: each pair's member of that kind, among the pairs that go in and that come out. */
export interface SideShape {
  inputs: Partition;
  /** The very same object as `inputs` if the kernel is symmetric. */
  outputs: Partition;
}

export interface Side extends SideShape {
  /** Float64, with a row for each input object and a column for each output object. */
  kernel: DenseMatrix;
}

export interface Route {
  /** Whether the second of the two sides is applied first. */
  swapped: boolean;
  denseIn: boolean;
  denseOut: boolean;
}

/** Takes a value for each input pair and each output pair. */
export type PairProduct = (coefficients: Block<Float64Array>, out: Block<Float64Array>) => Work;

const objectsIn = ({ sizes }: Partition) => sizes.length;

export function cheapestRoute([a, b]: SideShape[]): Route {
  const price = (first: SideShape, second: SideShape, swapped: boolean) => {
    const [width, depth] = [objectsIn(first.outputs), objectsIn(second.inputs)];
    const [gridIn, gridOut] = [depth * objectsIn(first.inputs), width * objectsIn(second.outputs)];
    const pairsIn = INDEXED_COST * first.inputs.codes.length;
    const pairsOut = INDEXED_COST * first.outputs.codes.length;
    const cost = width * Math.min(gridIn, pairsIn) + depth * Math.min(gridOut, pairsOut);
    const route = { swapped, denseIn: gridIn <= pairsIn, denseOut: gridOut <= pairsOut };
    return { cost, width, route };
  };
  const [straight, swapped] = [price(a, b, false), price(b, a, true)];
  // Training pairs cost the same both ways. The first kernel is read at random, so it is the smaller.
  return (straight.cost - swapped.cost || straight.width - swapped.width) <= 0
    ? straight.route
    : swapped.route;
}

/** The most memory that a product holds, with its kernels. */
export function productBytes(sides: SideShape[]): number {
  const [first, second] = cheapestRoute(sides).swapped ? [sides[1], sides[0]] : sides;
  const kernelValues = (side: SideShape) => objectsIn(side.inputs) * objectsIn(side.outputs);
  const copies = second.inputs === second.outputs ? 1 : 2;
  const partial = objectsIn(second.inputs) * objectsIn(first.outputs);
  const pairs = first.inputs.codes.length + first.outputs.codes.length;
  return 8 * (kernelValues(first) + copies * kernelValues(second) + 2 * partial + 4 * pairs);
}

/** Each pair's place in a table with these rows and columns. */
function storeCells(scope: Scope, rows: Partition, columns: Partition): Block<Int32Array> {
  const [count, width] = [rows.codes.length, objectsIn(columns)];
  const block = scope.array(Int32Array, count);
  const cells = block.view();
  for (let i = 0; i < count; i++) cells[i] = rows.codes[i] * width + columns.codes[i];
  return block;
}

function gatherJob(scope: Scope, places: GivenFields<PairPlaces>, count: number) {
  return job(gatherPairValues, scope.struct(PairPlaces, places), count, 16);
}

/** What the stages share. `partial` has a row for each input object of the second side. */
interface Stages {
  scope: Scope;
  first: Side;
  second: Side;
  partial: DenseMatrix;
  scale: number;
}

type Stage = (values: Block<Float64Array>) => Work;

function denseEntry({ scope, first, second, partial, scale }: Stages): Stage {
  const [rows, cols] = [objectsIn(second.inputs), objectsIn(first.inputs)];
  const table = allocateMatrix(scope, rows, cols);
  const places = storeCells(scope, second.inputs, first.inputs);
  const task = scope.struct(PairPlaces, { source: 0, places, target: table.fields.data });
  return function* (coefficients) {
    task.set('source', coefficients);
    blockOf(scope, table).clear();
    yield* inSlices(first.inputs.codes.length, 32, (begin, end) =>
      scope.call(scatterPairValues, task, begin, end),
    );
    yield* multiply(scope, table, first.kernel, partial, { scale });
  };
}

function indexedEntry({ scope, first, second, partial, scale }: Stages): Stage {
  const { codes } = first.inputs;
  const { starts, ids } = groupByLabel(second.inputs.codes, objectsIn(second.inputs));
  const places = scope.arrayOf(Int32Array, ids);
  const columns = ids.map((pair) => codes[pair]);
  const table = scope.struct(SparseMatrix, {
    data: scope.array(Float64Array, codes.length),
    indices: scope.arrayOf(Int32Array, columns),
    indptr: scope.arrayOf(Int32Array, starts),
    rows: objectsIn(second.inputs),
    cols: objectsIn(first.inputs),
    wide: true,
  });
  return function* (source) {
    yield gatherJob(scope, { source, places, target: table.fields.data }, codes.length);
    yield* multiplySparse(scope, table, first.kernel, partial, { scale });
  };
}

function denseExit({ scope, first, second, partial }: Stages, kernel: DenseMatrix): Stage {
  const table = allocateMatrix(scope, objectsIn(second.outputs), objectsIn(first.outputs));
  const places = storeCells(scope, second.outputs, first.outputs);
  return function* (target) {
    yield* multiply(scope, kernel, partial, table);
    yield gatherJob(
      scope,
      { source: table.fields.data, places, target },
      first.outputs.codes.length,
    );
  };
}

function indexedExit({ scope, first, second, partial }: Stages, kernel: DenseMatrix): Stage {
  const { rows: depth, cols } = partial.fields;
  const task = scope.struct(PairDotsTask, {
    kernel,
    partial: allocateMatrix(scope, cols, depth),
    kernelRows: scope.arrayOf(Int32Array, second.outputs.codes),
    partialRows: scope.arrayOf(Int32Array, first.outputs.codes),
    order: sortByCluster(scope, second.outputs),
    out: 0,
  });
  const cost = 4 * depth + 50;
  return function* (out) {
    task.set('out', out);
    yield* transpose(scope, partial, task.fields.partial as DenseMatrix);
    yield job(dotPairRows, task, first.outputs.codes.length, cost, chunkSize(cost, 4));
  };
}

/** Readies out = scale * K * coefficients, for lists of pairs that are not empty. */
export function* preparePairProduct(
  scope: Scope,
  sides: Side[],
  scale = 1,
  { swapped, denseIn, denseOut }: Route = cheapestRoute(sides),
): Work<PairProduct> {
  const [first, second] = swapped ? [sides[1], sides[0]] : sides;
  let byOutput = second.kernel;
  if (second.inputs !== second.outputs) {
    byOutput = allocateMatrix(scope, objectsIn(second.outputs), objectsIn(second.inputs));
    yield* transpose(scope, second.kernel, byOutput);
  }
  const partial = allocateMatrix(scope, objectsIn(second.inputs), objectsIn(first.outputs));
  const stages = { scope, first, second, partial, scale };
  const enter = (denseIn ? denseEntry : indexedEntry)(stages);
  yield;
  const leave = (denseOut ? denseExit : indexedExit)(stages, byOutput);
  return function* (coefficients, out) {
    const release = scope.mark();
    yield* enter(coefficients);
    yield* leave(out);
    release();
  };
}
