// What the clusters of a fit are like, for the terminal and the report.

import { toRows } from '../../core/data/dense.js';
import { type CsrMatrix, topTerms } from '../../index.js';
import type { DenseTable, SparseTable, Table } from '../io/table.js';
import { type Scaling, inOwnUnits } from '../../core/model/scaling.js';
import { csrOf, forEachEntry, isCsr } from './matrix.js';
import type { Fit } from './methods.js';

export interface Clustered {
  /** As the method saw it: in standard scores if there is a `scaling`. */
  table: Table;
  scaling?: Scaling;
  fit: Fit;
  method: string;
  isCosine?: boolean;
}

/** An empty cluster has zeros. */
export function clusterMeans({ data, cols }: DenseTable, { labels, sizes }: Fit): number[][] {
  const sums = new Float64Array(sizes.length * cols);
  for (let row = 0; row < labels.length; row++) {
    for (let j = 0; j < cols; j++) sums[labels[row] * cols + j] += data[row * cols + j];
  }
  return toRows(sums, cols).map((sum, cluster) => sum.map((it) => it / (sizes[cluster] || 1)));
}

function clusterSums(table: SparseTable, { labels, sizes }: Fit): Map<number, number>[] {
  const sums = sizes.map(() => new Map<number, number>());
  labels.forEach((label, row) => {
    const sum = sums[label];
    forEachEntry(table, row, (column, value) => sum.set(column, (sum.get(column) ?? 0) + value));
  });
  return sums;
}

/** In the file's units. Where a method has only directions, or no centres, these are the means. */
export function centresOf({ table, fit, scaling, isCosine }: Clustered): number[][] | CsrMatrix {
  const { centroids, sizes } = fit;
  if (!isCsr(table)) {
    const hasPoints = Array.isArray(centroids) && !isCosine;
    return inOwnUnits(hasPoints ? centroids : clusterMeans(table, fit), scaling);
  }
  if (centroids) return centroids;
  const sums = clusterSums(table, fit);
  sums.forEach((sum, cluster) => sum.forEach((value, j) => sum.set(j, value / sizes[cluster])));
  return csrOf(sums, table.cols);
}

/** The terms whose mean in a cluster most exceeds that in the other rows, so not the common words. */
export function leadingTerms(table: SparseTable, fit: Fit, count: number): string[][] {
  const sums = clusterSums(table, fit);
  const totals = new Float64Array(table.cols);
  for (const sum of sums) sum.forEach((value, column) => (totals[column] += value));
  sums.forEach((sum, cluster) => {
    const size = fit.sizes[cluster];
    const others = table.rows - size || 1;
    sum.forEach((value, j) => sum.set(j, value / size - (totals[j] - value) / others));
  });
  return topTerms(csrOf(sums, table.cols), table.columns, { count });
}
