// What a user should know about a result, beyond its numbers.

import type { CsrMatrix } from '../data/sparse-input.js';

export type WarningCode =
  /** Some clusters have no rows. */
  | 'EMPTY_CLUSTERS'
  /** The fit ran out of iterations. */
  | 'NOT_CONVERGED'
  /** Some clusters hold only a few rows, or only far ones, which are likely to be outliers. */
  | 'OUTLIER_CLUSTERS'
  /** A few rows lie far from all the others, and the result is the worse for it. */
  | 'FAR_ROWS'
  /** The model is far from the data that it stands for. */
  | 'POOR_FIT'
  /** The number of clusters follows from the number of rows, and not from their groups. */
  | 'MANY_CLUSTERS'
  /** A field names each record, and so says nothing of its cluster. */
  | 'ID_FIELD';

/** `code` is stable; the message is for people. */
export interface Warning {
  code: WarningCode;
  message: string;
}

export interface Warned {
  /** Empty when all is well. */
  warnings: Warning[];
}

/** A cluster of outliers has at most this many rows, and at most this share of the mean size. */
const MOST_OUTLIERS = 5;
const OUTLIER_SHARE = 0.05;

/** A far cluster is this many times as far from the middle one as the centres of nine rows in ten are. */
const FAR_RATIO = 10;
const BULK_SHARE = 0.9;

/** An inertia this many times that about the means of the labels is a poor fit. */
const POOR_RATIO = 1.25;

const MOST_LISTED = 5;

/** "Cluster 3 has", or "Clusters 0, 3 have". */
function clustersHave(clusters: number[]): string {
  if (clusters.length === 1) return `Cluster ${clusters[0]} has`;
  const more = clusters.length > MOST_LISTED ? ` and ${clusters.length - MOST_LISTED} more` : '';
  return `Clusters ${clusters.slice(0, MOST_LISTED).join(', ')}${more} have`;
}

export function warnIf(holds: boolean, code: WarningCode, message: () => string): Warning[] {
  return holds ? [{ code, message: message() }] : [];
}

function warnOfEmpty(sizes: number[]): Warning[] {
  return warnIf(sizes.includes(0), 'EMPTY_CLUSTERS', () => {
    const empty = [...sizes.keys()].filter((c) => sizes[c] === 0);
    return `${clustersHave(empty)} no rows. The data may have fewer than ${sizes.length} groups, or values of very different sizes.`;
  });
}

interface Clusters {
  sizes: number[];
  inertia: number;
  centroids?: number[][] | CsrMatrix;
}

/** Each centre's squared distance from that of the largest cluster or, if they are sparse, from 0. */
function measureCentres(centres: number[][] | CsrMatrix, sizes: number[]): number[] {
  const middle = sizes.indexOf(sizes.reduce((a, b) => Math.max(a, b)));
  return sizes.map((_, c) => {
    let square = 0;
    if (Array.isArray(centres)) {
      const [centre, origin] = [centres[c], centres[middle]];
      for (let j = 0; j < centre.length; j++) square += (centre[j] - origin[j]) ** 2;
    } else {
      const { data, indptr } = centres;
      for (let p = indptr[c]; p < indptr[c + 1]; p++) square += data[p] ** 2;
    }
    return square;
  });
}

/** From the centres alone, which costs no pass over the rows. `weight` is that of all the rows. */
function findFarCentres({ sizes, inertia, centroids }: Clusters, weight?: number): number[] {
  if (!centroids) return [];
  const rows = sizes.reduce((a, b) => a + b, 0);
  const squares = measureCentres(centroids, sizes);
  const order = sizes.map((_, c) => c).sort((a, b) => squares[a] - squares[b]);
  let passed = 0;
  const last = order.find((c) => (passed += sizes[c]) >= BULK_SHARE * rows) as number;
  // Far rows that share a cluster can raise the mean cost to a tenth of their squared distance.
  const limit = Math.max(FAR_RATIO ** 2 * squares[last], (FAR_RATIO * inertia) / (weight ?? rows));
  return order.filter((c) => sizes[c] > 0 && squares[c] > limit);
}

/** `far` lists the clusters that hold only far rows. */
export function warnOfSizes(sizes: number[], far: number[]): Warning[] {
  const mean = sizes.reduce((a, b) => a + b, 0) / sizes.length;
  const most = Math.min(MOST_OUTLIERS, OUTLIER_SHARE * mean);
  const isTiny = (size: number) => size > 0 && size <= most;
  return [
    ...warnOfEmpty(sizes),
    ...warnIf(far.length > 0 || sizes.some(isTiny), 'OUTLIER_CLUSTERS', () => {
      const odd = [...sizes.keys()].filter((c) => isTiny(sizes[c]) || far.includes(c));
      const count = odd.reduce((sum, c) => sum + sizes[c], 0);
      const rows = count === 1 ? 'one row' : `${count} rows`;
      const where = far.length > 0 ? ', far from the rest' : '';
      return `${clustersHave(odd)} only ${rows}${where}. Outliers take clusters that the other rows may need: remove them, or allow for them in k.`;
    }),
  ];
}

export function warnOfClusters(model: Clusters, weight?: number): Warning[] {
  return warnOfSizes(model.sizes, findFarCentres(model, weight));
}

/** A fit of no iterations was asked only to label the rows. */
export function warnOfStop(
  { iterations, converged }: { iterations: number; converged: boolean },
  option = 'maxIterations',
): Warning[] {
  return warnIf(
    !converged && iterations > 0,
    'NOT_CONVERGED',
    () => `The fit had not converged after ${iterations} iterations. Raise option ${option}.`,
  );
}

/** The usual warnings of a clustering that is meant to converge. */
export function warnOfFit(
  model: Clusters & { iterations: number; converged: boolean },
  weight?: number,
): Warning[] {
  return [...warnOfClusters(model, weight), ...warnOfStop(model)];
}

/** `atMeans` is the inertia that the same labels have about their own means. */
export function warnOfCentres(inertia: number, atMeans: number, advice: string): Warning[] {
  return warnIf(inertia > POOR_RATIO * atMeans, 'POOR_FIT', () => {
    const [now, least] = [inertia, atMeans].map((value) => value.toPrecision(3));
    return `The centres are far from the means of their rows: the inertia is ${now}, where the means give ${least}. ${advice}`;
  });
}

/** `effect` says what became of them. */
export function warnOfFarRows(far: ArrayLike<number>, effect: string): Warning[] {
  return warnIf(far.length > 0, 'FAR_ROWS', () => {
    const rows =
      far.length === 1 ? `Row ${far[0]} lies` : `Row ${far[0]} and ${far.length - 1} more lie`;
    return `${rows} far from all the others. ${effect}`;
  });
}
