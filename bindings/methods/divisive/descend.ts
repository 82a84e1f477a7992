// Sends new rows down a tree, with the arithmetic that sent the training rows.

import { type DenseMatrix, copyDense } from '../../core/data/dense.js';
import { type Source, isSparseSource } from '../../core/data/either-form.js';
import { compactColumns } from '../../core/data/sparse-columns.js';
import { checkSparse } from '../../core/data/sparse-dataset.js';
import { type SparseMatrix, copySparse } from '../../core/data/sparse.js';
import { summarize } from '../../core/data/summary.js';
import {
  addRow,
  cutAt,
  cutWithMargin,
  labelMembers,
  partitionMembers,
} from '../../generated/divisive.js';
import { Sides } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { allRows, isSparseMatrix, project, rowSetOf } from './members.js';
import type { Tree } from './tree.js';

/** Copies both before its first yield. */
function* loadBoth(scope: Scope, sources: Source[]): Work<(DenseMatrix | SparseMatrix)[]> {
  const matrices = sources.map((source) =>
    isSparseSource(source) ? copySparse(scope, source) : copyDense(scope, source),
  );
  for (const [i, matrix] of matrices.entries()) {
    if (isSparseMatrix(matrix)) yield* checkSparse(scope, matrix, sources[i].name);
    else yield* summarize(scope, matrix, sources[i].name);
  }
  if (matrices.every(isSparseMatrix)) yield* compactColumns(scope, matrices);
  return matrices;
}

/** The cuts name rows of `normals`. */
export function* descend(
  scope: Scope,
  source: Source,
  { nodes, cuts }: Tree<number>,
  normals: Source,
): Work<Int32Array> {
  if (source.rows === 0) return new Int32Array(0);
  const [matrix, normalMatrix] = yield* loadBoth(scope, cuts.length ? [source, normals] : [source]);
  const all = allRows(scope, matrix);
  const planes = rowSetOf(scope, normalMatrix ? allRows(scope, normalMatrix) : all);
  const direction = scope.zeroed(Float64Array, cuts.length && all.rows.cols);
  const [projections, inner] = [
    scope.array(Float64Array, all.count),
    scope.array(Float64Array, all.count),
  ];
  const labels = scope.array(Int32Array, all.count);
  const sides = scope.struct(Sides, {
    members: 0,
    count: 0,
    sides: scope.array(Uint8Array, all.count),
    projections,
    right: 0,
  });
  function* projectOn(normal: number, members: Block<Int32Array>, out: Block<Float64Array>): Work {
    scope.call(addRow, planes, normal, 0, 1, direction);
    yield* project(scope, { ...all, members, count: members.length }, direction, 0, out);
    scope.call(addRow, planes, normal, 0, -1, direction);
  }

  const waiting = [{ node: 0, members: all.members }];
  for (let next; (next = waiting.pop());) {
    const { node, members } = next;
    const count = members.length;
    const { children, label } = nodes[node];
    if (!children) scope.call(labelMembers, members, count, Number(label), labels);
    if (!children || count === 0) continue;
    const { normal, threshold, margin } = cuts[children[0] >> 1];
    sides.set('members', members);
    sides.set('count', count);
    yield* projectOn(normal, members, projections);
    if (margin) {
      yield* projectOn(margin.normal, members, inner);
      scope.call(cutWithMargin, sides, threshold, margin.width, inner, margin.threshold);
    } else scope.call(cutAt, sides, threshold);
    scope.call(partitionMembers, sides);
    const left = count - sides.read('right');
    waiting.push(
      { node: children[0], members: members.part(0, left) },
      { node: children[1], members: members.part(left) },
    );
  }
  return labels.load();
}
