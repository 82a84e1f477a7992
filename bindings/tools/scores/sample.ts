// The rows that a sampled silhouette is taken on.

import { listByLabel } from '../../core/data/groups.js';
import { type Partition, encodeLabels } from '../../kmeans/labels.js';
import type { Random } from '../../core/linalg/random.js';

/** Every cluster has this many rows in a sample, or as many as are its even share, but at least two. */
const ROWS_EACH = 5;

export interface Sample extends Partition {
  /** The row behind each code. Default: all the rows, in order. */
  rows?: Int32Array;
  /** The share of all rows that each cluster stands for. Default: its share of the sample. */
  shares?: number[];
}

/** The rows to score, or undefined for all of them. */
export function drawSample(rows: number, size: number, random: Random): Int32Array | undefined {
  return size < rows ? random.distinct(size, rows).sort() : undefined;
}

/** The drawn rows, and more from each cluster that they miss or nearly miss. */
export function coverClusters(
  whole: Partition,
  drawn: Int32Array | undefined,
  random: Random,
): Sample {
  if (!drawn) return whole;
  const { codes, sizes } = whole;
  const least = Math.max(Math.min(ROWS_EACH, Math.floor(drawn.length / sizes.length)), 2);
  const counts = sizes.map(() => 0);
  for (const row of drawn) counts[codes[row]]++;
  const isShort = sizes.map((size, c) => counts[c] < Math.min(size, least));
  const partitionOf = (rows: Int32Array) =>
    encodeLabels(
      rows.map((row) => codes[row]),
      'labels',
    );
  if (!isShort.includes(true)) return { ...partitionOf(drawn), rows: drawn };

  const added = listByLabel(codes, sizes.length).flatMap((members, c) => {
    if (!isShort[c]) return [];
    const places = random.distinct(Math.min(least, members.length), members.length);
    return Array.from(places, (place) => members[place]);
  });
  const rows = Int32Array.from([...drawn.filter((row) => !isShort[codes[row]]), ...added]).sort();
  const partition = partitionOf(rows);
  const shares: number[] = [];
  rows.forEach((row, place) => (shares[partition.codes[place]] = sizes[codes[row]] / codes.length));
  return { ...partition, rows, shares };
}
