// The columns in order of document frequency. They keep their numbers, so sums keep their bits.

import { inRowSlices } from '../../data/sparse.js';
import { countDocuments, hasNegative } from '../../generated/text.js';
import type { SparseProblem } from '../../kmeans/sparse/problem.js';
import type { Work } from '../../runtime/job.js';

export interface RankedTerms {
  /** Per column: the rows that have it. */
  documents: Int32Array;
  /** The columns, most frequent first. */
  order: Int32Array;
  /** The address of each column's place in `order`, int32. */
  ranks: number;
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
  const address = scope.zeros(4 * cols);
  yield* inRowSlices(scope, matrix, (begin, end) =>
    scope.call(countDocuments, matrix, begin, end, address),
  );
  const documents = scope.load(Int32Array, address, cols);
  // A counting sort by the rows that lack the column.
  const starts = new Int32Array(rows + 2);
  for (let column = 0; column < cols; column++) starts[rows - documents[column] + 1]++;
  for (let lacking = 0; lacking < rows; lacking++) starts[lacking + 1] += starts[lacking];
  yield;
  const order = new Int32Array(cols);
  const ranks = scope.view(Int32Array, address, cols);
  for (let column = 0; column < cols; column++) {
    ranks[column] = starts[rows - documents[column]]++;
    order[ranks[column]] = column;
  }
  return { documents, order, ranks: address };
}
