// The columns in order of document frequency. They keep their numbers, so sums keep their bits.

import { groupByLabel } from '../../../core/data/groups.js';
import { inRowSlices } from '../../../core/data/sparse.js';
import { countDocuments, hasNegative } from '../../../generated/csr.js';
import type { SparseProblem } from '../../../kmeans/sparse/problem.js';
import type { Block } from '../../../core/runtime/block.js';
import type { Work } from '../../../core/runtime/job.js';

export interface RankedTerms {
  /** Per column: the rows that have it. */
  documents: Int32Array;
  /** The columns, most frequent first. */
  order: Int32Array;
  /** Each column's place in `order`. */
  ranks: Block<Int32Array>;
}

export function* isSigned({ scope, data: { matrix } }: SparseProblem): Work<boolean> {
  let signed = false;
  yield* inRowSlices(scope, matrix, (begin, end) => {
    signed ||= Boolean(scope.call(hasNegative, matrix, begin, end));
  });
  return signed;
}

export function* rankTerms({ scope, data: { matrix } }: SparseProblem): Work<RankedTerms> {
  const { rows, cols } = matrix.fields;
  const block = scope.zeroed(Int32Array, cols);
  yield* inRowSlices(scope, matrix, (begin, end) =>
    scope.call(countDocuments, matrix, begin, end, block),
  );
  const documents = block.load();
  const lacking = documents.map((count) => rows - count);
  yield;
  const order = groupByLabel(lacking, rows + 1).ids;
  const ranks = block.view();
  for (let rank = 0; rank < cols; rank++) ranks[order[rank]] = rank;
  return { documents, order, ranks: block };
}
