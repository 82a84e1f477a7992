// The one kd-tree. assembly/core/kd-tree/tree.ts draws its nodes.

import { type DenseMatrix, allocateMatrix } from '../data/dense.js';
import {
  MEASURE_STEP,
  MEDIAN_STEP,
  NODE_HEADER,
  PARTITION_STEP,
  openChildren,
  openNode,
  padRows,
  splitNodes,
  sumNodes,
} from '../../generated/kd-tree.js';
import { sumBytes } from '../../generated/core.js';
import { KdLevel, KdTree, PadTask } from '../../generated/structs.js';
import type { Block } from '../runtime/block.js';
import { type Job, type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';

/** A split that costs more than this, about 2 ms, is taken a step at a time. */
const LONG_SPLIT = 2 ** 24;

export interface TreeRows {
  matrix: DenseMatrix;
  /** Undefined when every row weighs 1. */
  weights: Block<Float64Array> | undefined;
  /** Whether the weights are counts of float32 rows. */
  counted?: boolean;
}

export interface BuiltTree {
  state: Struct<KdTree>;
  /** From the root down: the address of each level's nodes, left to right, and their number. */
  levels: { nodes: number; count: number }[];
}

export const evenCols = (cols: number): number => cols + (cols % 2);

export function nodeBytes(scope: Scope, cols: number): number {
  return NODE_HEADER + 24 * evenCols(cols) + scope.call(sumBytes, cols);
}

/** The memory to build a tree whose splits are even. Ties at the medians can add nodes. */
export function treeBytes(
  scope: Scope,
  { rows, cols }: { rows: number; cols: number },
  leafSize: number,
): number {
  const leaves = Math.min(2 ** Math.ceil(Math.log2(Math.ceil(rows / leafSize))), rows);
  return rows * (8 * evenCols(cols) + 12) + 2 * leaves * nodeBytes(scope, cols);
}

/** Room for a copy of a matrix in the form of a tree's points. `padding` fills it. */
export function makePadTask(scope: Scope, source: DenseMatrix): Struct<PadTask> {
  const { rows, cols } = source.fields;
  const target = allocateMatrix(scope, rows, evenCols(cols));
  return scope.struct(PadTask, { source, target, indices: scope.array(Int32Array, rows) });
}

export function padding(task: Struct<PadTask>): Job {
  const { rows, cols } = task.fields.target.fields;
  return job(padRows, task, rows, 8 * cols + 10);
}

/** A leaf has at most `leafSize` rows, unless they are all the same. Equal values stay together. */
export function* buildTree(
  scope: Scope,
  { matrix, weights, counted = !weights }: TreeRows,
  leafSize: number,
): Work<BuiltTree> {
  const { rows, cols } = matrix.fields;
  const copy = makePadTask(scope, matrix);
  yield padding(copy);
  const bytes = nodeBytes(scope, cols);
  const state = scope.struct(KdTree, {
    points: copy.fields.target,
    order: copy.fields.indices,
    weights,
    counted,
    leafSize: Math.min(leafSize, rows),
    nodeBytes: bytes,
  });
  const spare = scope.array(Float64Array, rows);
  const pointCost = 10 * cols + 40;
  const tasks: [level: Struct<KdLevel>, leafPoints: number][] = [];
  let nodes = scope.allocate(bytes);
  scope.call(openNode, nodes, 0, rows);
  for (let count = 1, points = rows; count > 0;) {
    const fields = { tree: state, nodes, count, steps: 0, spare, splitPoints: 0 };
    const level = scope.struct(KdLevel, fields);
    const cost = (points / count) * pointCost + 300;
    const steps = [MEASURE_STEP, MEDIAN_STEP, PARTITION_STEP];
    const passes = cost > LONG_SPLIT ? steps : [MEASURE_STEP | MEDIAN_STEP | PARTITION_STEP];
    for (const pass of passes) {
      level.set('steps', pass);
      yield job(splitNodes, level, count, cost / passes.length);
    }
    count = scope.call(openChildren, level, 0);
    nodes = scope.allocate(count * bytes);
    scope.call(openChildren, level, nodes);
    tasks.push([level, points - level.read('splitPoints')]);
    points = level.read('splitPoints');
  }
  for (const [level, leafPoints] of [...tasks].reverse()) {
    const { count } = level.fields;
    yield job(sumNodes, level, count, (leafPoints / count + 8) * (10 * cols + 10));
  }
  return { state, levels: tasks.map(([level]) => level.fields) };
}
