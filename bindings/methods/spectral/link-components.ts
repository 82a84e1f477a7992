// A graph in more than k pieces leaves open which of them share a cluster. Thin curves break at
// every chance gap, so the pieces are linked across the narrowest gaps first (single linkage).

import { type DenseMatrix, allocateMatrix } from '../../core/data/dense.js';
import { listByLabel } from '../../core/data/groups.js';
import { searchNeighbors } from '../../core/distance/neighbors.js';
import { copyRow } from '../../generated/core.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Graph } from './laplacian.js';

/** Each component takes a pass over all the rows. */
export const MOST_LINKED = 1000;

interface Link {
  component: number;
  parent: number;
  gap: number;
}

/** The least distance from each component to the rows in `members`. */
function* measureGaps(
  scope: Scope,
  points: DenseMatrix,
  { membership, components }: Graph,
  members: Int32Array,
): Work<Float64Array> {
  const release = scope.mark();
  const part = allocateMatrix(scope, members.length, points.fields.cols);
  members.forEach((row, place) => scope.call(copyRow, points, row, part, place));
  const distances = (yield* searchNeighbors(scope, part, points, 1)).distances.view();
  const gaps = new Float64Array(components).fill(Infinity);
  for (let row = 0; row < membership.length; row++) {
    if (distances[row] < gaps[membership[row]]) gaps[membership[row]] = distances[row];
  }
  release();
  return gaps;
}

/** Prim's minimum spanning tree from component 0. A link comes after that of its parent. */
function* spanComponents(scope: Scope, points: DenseMatrix, graph: Graph): Work<Link[]> {
  const members = listByLabel(graph.membership, graph.components);
  const open = members.map((_, component) => ({ component, parent: 0, gap: Infinity })).slice(1);
  const tree: Link[] = [];
  for (let parent = 0; open.length > 0; parent = tree[tree.length - 1].component) {
    const gaps = yield* measureGaps(scope, points, graph, members[parent]);
    let nearest = 0;
    open.forEach((link, place) => {
      if (gaps[link.component] < link.gap)
        Object.assign(link, { parent, gap: gaps[link.component] });
      if (link.gap < open[nearest].gap) nearest = place;
    });
    tree.push(...open.splice(nearest, 1));
  }
  return tree;
}

/** Joins whole components into k groups, and returns the group of each row. */
export function* linkComponents(
  scope: Scope,
  points: DenseMatrix,
  graph: Graph,
  k: number,
): Work<Int32Array> {
  const tree = yield* spanComponents(scope, points, graph);
  const cut = new Set([...tree].sort((a, b) => b.gap - a.gap).slice(0, k - 1));
  const groups = new Int32Array(graph.components);
  let count = 1;
  for (const link of tree) groups[link.component] = cut.has(link) ? count++ : groups[link.parent];
  return graph.membership.map((component) => groups[component]);
}
