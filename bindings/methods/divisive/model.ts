// A model whose `predict` goes down a tree, and its saved form.

import { toRows } from '../../core/data/dense.js';
import { type Data, type Source, describeData } from '../../core/data/either-form.js';
import { type FlatMatrix, isCount } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import {
  type CentroidModel,
  type Clustering,
  type FitSummary,
  centroidModel,
  sparseCentroidModel,
} from '../../core/model/centroid-model.js';
import {
  damaged,
  isListOf,
  readCsr,
  readField,
  readFlat,
  readSummary,
} from '../../core/model/fields.js';
import { SAVED_FORM, type SavedForm, makeModel } from '../../core/model/model.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { descend } from './descend.js';
import type { Grown } from './grow.js';
import type { Vector } from './leaf.js';
import {
  type Cut,
  type Form,
  type Plane,
  type Tree,
  type TreeNode,
  stackDense,
  stackSparse,
} from './tree.js';

/** Its `predict` follows the tree's cuts, so it need not give the nearest centre. */
export interface TreeModel<Centroids = number[][]> extends CentroidModel<Centroids> {
  /** The root first, then the two children of each split in the order that they were made. */
  tree: TreeNode[];
}

export type DivisiveResult<Centroids = number[][]> = TreeModel<Centroids> & Clustering;
export type EitherTreeModel = TreeModel<number[][] | CsrMatrix>;

type Vectors = FlatMatrix | CsrMatrix;

function copyNodes(nodes: TreeNode[]): TreeNode[] {
  return nodes.map(({ size, inertia, children, label }) => ({
    size,
    inertia,
    children: children && [...children],
    label,
  }));
}

function savedVectors(vectors: Vectors): unknown {
  if (!('indptr' in vectors) || vectors.rows === 0) return toRows(vectors.data, vectors.cols);
  const [data, indices, indptr] = [vectors.data, vectors.indices, vectors.indptr].map((list) =>
    Array.from(list),
  );
  return { data, indices, indptr, rows: vectors.rows, cols: vectors.cols };
}

function treeModel(
  centres: Vectors,
  summary: FitSummary,
  tree: Tree<number>,
  normals: Vectors,
): EitherTreeModel {
  const { cols } = centres;
  const base =
    'indptr' in centres
      ? sparseCentroidModel('sparse-divisive', centres, summary)
      : centroidModel('divisive', centres.data, cols, summary);
  const name = 'normals';
  const planes: Source =
    'indptr' in normals
      ? { name, ...normals }
      : { name, rows: normals.rows, cols, values: normals.data, nested: false };
  const predict = defineMethod((data: Data, given?: RunOptions) => {
    const options = checkOptions('predict', given, runRules());
    const source = describeData(data, 'data', cols);
    function* work(scope: Scope): Work<Int32Array> {
      const labels = yield* descend(scope, source, tree, planes);
      scope.report('done', 0, 1);
      return labels;
    }
    return { options, work };
  });
  const { centroids, sizes, inertia, iterations, converged, transform } = base;
  return makeModel(
    { centroids, sizes, inertia, iterations, converged, tree: copyNodes(tree.nodes) },
    { predict, transform },
    () => ({
      ...base[SAVED_FORM](),
      tree: tree.nodes,
      cuts: tree.cuts,
      normals: savedVectors(normals),
    }),
  );
}

/** If the tree has fewer than k leaves, the other clusters are empty copies of the first. */
export function* modelOfTree(
  { nodes, cuts, centres }: Grown,
  form: Form,
  k: number,
  converged: boolean,
): Work<EitherTreeModel> {
  const normals: Vector[] = [];
  const numbered = <Given extends Plane>(plane: Given) => ({
    ...plane,
    normal: normals.push(plane.normal) - 1,
  });
  const tree = {
    nodes,
    cuts: cuts.map(({ margin, ...plane }) => ({
      ...numbered(plane),
      margin: margin && numbered(margin),
    })),
  };
  const sizes = new Array<number>(k).fill(0);
  let inertia = 0;
  for (const node of nodes) {
    if (node.label === null) continue;
    sizes[node.label] = node.size;
    inertia += node.inertia;
  }
  const padded = sizes.map((_, label) => centres[label] ?? centres[0]);
  const stacks: Vectors[] = [];
  for (const vectors of [padded, normals]) {
    stacks.push(form.columns ? yield* stackSparse(vectors, form) : stackDense(vectors, form.cols));
  }
  return treeModel(
    stacks[0],
    { sizes, inertia, iterations: cuts.length, converged },
    tree,
    stacks[1],
  );
}

function readVectors(saved: SavedForm, name: string): Vectors {
  return saved.type === 'sparse-divisive' ? readCsr(saved, name) : readFlat(saved, name);
}

/** Every pair of nodes must be the children of one earlier node, so that a descent ends. */
function isTree(nodes: unknown, k: number): boolean {
  if (!Array.isArray(nodes)) return false;
  const lefts = new Set<number>();
  const isNode = (node: TreeNode | null, place: number) => {
    if (!node || !isCount(node.size) || !Number.isFinite(node.inertia)) return false;
    if (node.children === null) return isCount(node.label) && node.label < k;
    if (node.label !== null || !isListOf(node.children, 2, isCount)) return false;
    const [left, right] = node.children;
    if (lefts.has(left)) return false;
    lefts.add(left);
    return left > place && left % 2 === 1 && right === left + 1 && right < nodes.length;
  };
  return nodes.every(isNode) && nodes.length === 2 * lefts.size + 1;
}

export function readTreeModel(saved: SavedForm): EitherTreeModel {
  const centres = readVectors(saved, 'centroids');
  const { rows: k, cols } = centres;
  const nodes = readField<TreeNode[]>(
    saved,
    'tree',
    `a binary tree with labels below ${k}`,
    (value) => isTree(value, k),
  );
  const count = nodes.length >> 1;
  const none = { data: new Float64Array(0), rows: 0, cols };
  const normals = count ? readVectors(saved, 'normals') : none;
  if (normals.cols !== cols) throw damaged(`normals must have ${cols} columns`);
  const isPlane = (plane?: Plane<unknown>) =>
    isCount(plane?.normal) && plane.normal < normals.rows && Number.isFinite(plane.threshold);
  const isCut = (value: unknown) => {
    const cut = value as Cut<unknown>;
    return (
      isPlane(cut) &&
      (cut.margin === undefined || (isPlane(cut.margin) && Number.isFinite(cut.margin.width)))
    );
  };
  const cuts = readField<Cut<number>[]>(saved, 'cuts', `${count} planes`, (value) =>
    isListOf(value, count, isCut),
  );
  return treeModel(centres, readSummary(saved, k), { nodes, cuts }, normals);
}
