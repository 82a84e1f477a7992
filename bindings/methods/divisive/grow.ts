// The tree that every divisive method grows: choose a leaf, cut it across its principal direction,
// and let the method improve the cut.

import { cutAt, dotVectors, labelMembers, partitionMembers } from '../../generated/divisive.js';
import { Sides } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Leaf, Space, Vector } from './leaf.js';
import { type Principal, findPrincipal } from './principal.js';
import type { Cut, Tree, TreeNode } from './tree.js';

export const LEAF_RULES = ['scatter', 'size', 'singular-value'] as const;
export type LeafRule = (typeof LEAF_RULES)[number];

/** What the splits of a fit add up to. */
export interface Tally {
  products: number;
  distances: number;
  moves: number;
  swaps: number;
  converged: boolean;
}

export function emptyTally(): Tally {
  return { products: 0, distances: 0, moves: 0, swaps: 0, converged: true };
}

/** A leaf that `cut` has parted into `sides`, neither of them empty. */
export interface Split<LeafSpace> {
  scope: Scope;
  space: LeafSpace;
  scatter: number;
  sides: Struct<Sides>;
  /** Those of `sides`: one for each member. */
  projections: Block<Float64Array>;
  cut: Cut;
  tally: Tally;
}

export interface Growth<LeafSpace> {
  k: number;
  select: LeafRule;
  seed: number;
  tally: Tally;
  /** Changes the sides, and returns the cut that gives them. */
  improve?: (split: Split<LeafSpace>) => Work<Cut>;
  report(splits: number, fraction: number): void;
}

export interface Grown extends Tree {
  labels: Int32Array;
  /** For each leaf, by label. There are fewer than k if no more could be split. */
  centres: Vector[];
}

interface Tip<LeafSpace extends Space> {
  leaf: Leaf<LeafSpace>;
  node: TreeNode;
  /** -1 once the leaf is known to be final. */
  priority: number;
  principal?: Principal;
}

export function isOneSided(sides: Struct<Sides>): boolean {
  return sides.read('right') % sides.fields.count === 0;
}

/** Puts the left members first. Returns undefined if the rows cannot be told apart. */
function* bisect<LeafSpace extends Space>(
  scope: Scope,
  { leaf, principal }: Tip<LeafSpace>,
  { seed, tally, improve }: Growth<LeafSpace>,
): Work<[cut: Cut, left: number] | undefined> {
  const { members, count, scatter } = leaf;
  const space = yield* leaf.open();
  principal ??= yield* findPrincipal(scope, leaf, space, seed);
  const direction = scope.arrayOf(Float64Array, principal.direction);
  const projections = scope.array(Float64Array, count);
  const sides = scope.struct(Sides, {
    members,
    count,
    sides: scope.array(Uint8Array, count),
    projections,
    right: 0,
  });
  yield* space.project(direction, 0, projections);
  let threshold = scope.call(dotVectors, space.mean, direction, space.width);
  scope.call(cutAt, sides, threshold);
  if (isOneSided(sides)) {
    // Rows that differ only in their last bits can all fall on one side of their rounded mean.
    threshold = projections.view().reduce((a, b) => Math.min(a, b));
    scope.call(cutAt, sides, threshold);
    if (isOneSided(sides)) return undefined;
  }
  tally.products += principal.products;
  tally.converged &&= principal.converged;
  const plain = { normal: { values: principal.direction, columns: space.columns }, threshold };
  let cut = improve
    ? yield* improve({ scope, space, scatter, sides, projections, cut: plain, tally })
    : plain;
  if (isOneSided(sides)) {
    // Rounding can do the same to the plane between two centroids.
    cut = plain;
    yield* space.project(direction, 0, projections);
    scope.call(cutAt, sides, threshold);
  }
  yield;
  scope.call(partitionMembers, sides);
  yield;
  return [cut, count - sides.read('right')];
}

export function* growTree<LeafSpace extends Space>(
  scope: Scope,
  root: Leaf<LeafSpace>,
  growth: Growth<LeafSpace>,
): Work<Grown> {
  const { k, select, seed } = growth;
  const nodes: TreeNode[] = [];
  const cuts: Cut[] = [];
  function* makeTip(leaf: Leaf<LeafSpace>): Work<Tip<LeafSpace>> {
    const { count, scatter } = leaf;
    const node = { size: count, inertia: scatter, children: null, label: null };
    nodes.push(node);
    if (scatter === 0 || count === 1 || cuts.length === k - 1) return { leaf, node, priority: -1 };
    if (select !== 'singular-value')
      return { leaf, node, priority: select === 'size' ? count : scatter };
    const release = scope.mark();
    const principal = yield* findPrincipal(scope, leaf, yield* leaf.open(), seed);
    release();
    return { leaf, node, priority: principal.scatter, principal };
  }

  const tips = [yield* makeTip(root)];
  // A balanced tree passes over all rows once for each level.
  let passes = 0;
  while (tips.length < k) {
    const tip = tips.reduce((best, other) => (other.priority > best.priority ? other : best));
    if (tip.priority < 0) break;
    const release = scope.mark();
    const found = yield* bisect(scope, tip, growth);
    release();
    tip.priority = -1;
    if (!found) continue;
    const [cut, left] = found;
    const { leaf, node } = tip;
    cuts.push(cut);
    node.children = [nodes.length, nodes.length + 1];
    tips[tips.indexOf(tip)] = yield* makeTip(yield* leaf.child(leaf.members.part(0, left)));
    tips.push(yield* makeTip(yield* leaf.child(leaf.members.part(left))));
    passes += leaf.count / root.count;
    growth.report(cuts.length, passes / (passes + Math.log2(k / tips.length)));
  }

  const release = scope.mark();
  const written = scope.array(Int32Array, root.count);
  const centres: Vector[] = [];
  for (const [label, { leaf, node }] of tips.entries()) {
    node.label = label;
    scope.call(labelMembers, leaf.members, leaf.count, label, written);
    centres.push(yield* leaf.centre());
  }
  const labels = written.load();
  release();
  return { nodes, cuts, labels, centres };
}
