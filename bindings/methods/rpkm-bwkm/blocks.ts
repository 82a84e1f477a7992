// The rows in blocks with tight boxes, which are cut in place.

import type { Dataset } from '../../core/data/dataset.js';
import { allocateMatrix } from '../../core/data/dense.js';
import { cutBlocks, listBlocks, openBlocks } from '../../generated/rpkm-bwkm.js';
import { BlockSet, KdTree } from '../../generated/structs.js';
import { Clusters } from '../../kmeans/clusters.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { evenCols, nodeBytes } from '../../core/kd-tree/kd-tree.js';
import type { Boxes } from './boxes.js';
import type { Cells } from './cells.js';

const TOO_LARGE = 'Use rpkm or kmeans, or lower maxRounds.';

/** Rows are sorted into their boxes in passes of this many, so that no step is long. */
const PASS_ROWS = 2 ** 17;

export interface ListedBlocks extends Cells {
  weights: Block<Float64Array>;
  diagonals: Block<Float64Array>;
}

export class Blocks {
  readonly state: Struct<BlockSet>;
  private capacity = 0;

  constructor(
    private readonly scope: Scope,
    private readonly data: Dataset,
  ) {
    const { matrix, rows, cols, weights } = data;
    scope.requireRoom(
      rows * (8 * evenCols(cols) + 16),
      `Sorting ${rows} rows into blocks`,
      TOO_LARGE,
    );
    const tree = scope.struct(KdTree, {
      points: allocateMatrix(scope, rows, evenCols(cols)),
      order: scope.array(Int32Array, rows),
      weights: weights.values,
      counted: !weights.values,
      leafSize: 0,
      nodeBytes: nodeBytes(scope, cols),
    });
    const unset = { nodes: 0, count: 0, list: 0, means: 0, weights: 0, diagonals: 0 };
    this.state = scope.struct(BlockSet, {
      source: matrix,
      tree,
      spare: scope.array(Int32Array, rows),
      ...unset,
    });
  }

  get count(): number {
    return this.state.fields.count;
  }

  /** Makes a block of each box that holds weight. Rows without weight are left out. */
  *fill(boxes: Boxes): Work {
    const { scope, state, data } = this;
    const boxCount = boxes.leaves.length;
    this.reserve(boxCount);
    const release = scope.mark();
    const clusters = new Clusters(
      scope,
      data.rows,
      boxCount,
      data.weights.values,
      Math.min(PASS_ROWS, data.rows),
    );
    yield* boxes.route(clusters.labels);
    clusters.empty();
    const { moves, starts } = clusters.membership.fields;
    const passes: { rows: Int32Array; starts: Int32Array }[] = [];
    for (let begin = 0; begin < data.rows; begin += PASS_ROWS) {
      const count = clusters.listMoves(begin, Math.min(begin + PASS_ROWS, data.rows));
      passes.push({
        rows: scope.blockAt(Int32Array, moves, count).load(),
        starts: scope.blockAt(Int32Array, starts, boxCount + 1).load(),
      });
      yield;
    }
    const order = scope.blockAt(Int32Array, state.fields.tree.fields.order, data.rows).view();
    const bounds = [0];
    for (let box = 0, filled = 0; box < boxCount; box++) {
      for (const pass of passes) {
        order.set(pass.rows.subarray(pass.starts[box], pass.starts[box + 1]), filled);
        filled += pass.starts[box + 1] - pass.starts[box];
      }
      if (filled > bounds[bounds.length - 1]) bounds.push(filled);
    }
    state.set('count', bounds.length - 1);
    state.set('list', scope.arrayOf(Int32Array, bounds));
    yield job(openBlocks, state, this.count, this.blockCost());
    release();
  }

  /** Each chosen block must have two different rows. Not to be called between a mark and its release. */
  *cut(chosen: number[]): Work {
    const { scope, state, count } = this;
    this.reserve(count + chosen.length);
    const release = scope.mark();
    state.set('list', scope.arrayOf(Int32Array, chosen));
    yield job(cutBlocks, state, chosen.length, this.blockCost());
    state.set('count', count + chosen.length);
    release();
  }

  /** Copies the means, weights and diagonals to new memory. */
  *list(): Work<ListedBlocks> {
    const { scope, state, count, data } = this;
    const means = allocateMatrix(scope, count, data.cols);
    state.set('means', means.fields.data);
    const [weights, diagonals] = [
      scope.array(Float64Array, count),
      scope.array(Float64Array, count),
    ];
    state.set('weights', weights);
    state.set('diagonals', diagonals);
    yield job(listBlocks, state, count, 20 * data.cols + 100);
    return { means, weights, diagonals };
  }

  private blockCost(): number {
    return (this.data.rows / this.count + 8) * (30 * this.data.cols + 60);
  }

  private reserve(count: number): void {
    if (count <= this.capacity) return;
    const { scope, state } = this;
    const bytes = state.fields.tree.fields.nodeBytes;
    this.capacity = Math.max(count, Math.min(2 * count, this.data.rows));
    scope.requireRoom(this.capacity * bytes, `Room for ${this.capacity} blocks`, TOO_LARGE);
    const words = bytes / Int32Array.BYTES_PER_ELEMENT;
    const nodes = scope.array(Int32Array, this.capacity * words);
    nodes.view().set(scope.blockAt(Int32Array, state.fields.nodes, this.count * words).view());
    state.set('nodes', nodes);
  }
}
