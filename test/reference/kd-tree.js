// A plain kd-tree, and the work of one pass of the filtering algorithm over it.

import { nearestCentre, squaredDistance } from './distance.js';

export function referenceTree(data, leafSize, rows = [...data.keys()]) {
  const columns = data[0].map((_, j) => rows.map((i) => data[i][j]).sort((a, b) => a - b));
  const low = columns.map((column) => column[0]);
  const high = columns.map((column) => column.at(-1));
  const sides = high.map((value, j) => value - low[j]);
  const axis = sides.indexOf(Math.max(...sides));
  const node = { rows, low, high, children: [] };
  if (rows.length <= leafSize || sides[axis] === 0) return node;
  const median = columns[axis][(rows.length - 1) >> 1];
  const goesFirst = (i) => data[i][axis] <= median && data[i][axis] < high[axis];
  const halves = [rows.filter(goesFirst), rows.filter((i) => !goesFirst(i))];
  return { ...node, children: halves.map((half) => referenceTree(data, leafSize, half)) };
}

/** Candidates that enter each node, plus point-candidate pairs in leaves. For data without ties. */
export function referenceWork(data, { rows, low, high, children }, centres) {
  const mean = low.map((_, j) => rows.reduce((sum, i) => sum + data[i][j], 0) / rows.length);
  const owner = centres[nearestCentre(mean, centres)];
  const kept = centres.filter((centre) => {
    const corner = centre.map((value, j) => (value >= owner[j] ? high[j] : low[j]));
    return squaredDistance(corner, centre) <= squaredDistance(corner, owner);
  });
  if (kept.length === 1) return centres.length;
  if (children.length === 0) return centres.length + rows.length * kept.length;
  return children.reduce((sum, child) => sum + referenceWork(data, child, kept), centres.length);
}
