import { distance, squaredDistance } from './distance.js';
import { meanOf, sum } from './linalg.js';

const mean = (values) => sum(values) / values.length;
const groupsOf = (rows, labels) =>
  [...new Set(labels)].map((label) => rows.filter((_, i) => labels[i] === label));

export function silhouette(rows, labels) {
  const groups = groupsOf(rows, labels);
  const scores = groups.flatMap((own) =>
    own.map((row) => {
      const total = (group) => sum(group.map((other) => distance(row, other)));
      const a = total(own) / (own.length - 1);
      const b = Math.min(...groups.filter((g) => g !== own).map((g) => total(g) / g.length));
      return (b - a) / Math.max(a, b) || 0;
    }),
  );
  return mean(scores);
}

export function daviesBouldin(rows, labels) {
  const groups = groupsOf(rows, labels);
  const centres = groups.map(meanOf);
  const radii = groups.map((group, c) => mean(group.map((row) => distance(row, centres[c]))));
  const ratio = (c, d) => (radii[c] + radii[d]) / (distance(centres[c], centres[d]) || Infinity);
  return mean(groups.map((_, c) => Math.max(...groups.map((_, d) => ratio(c, d)))));
}

export function calinskiHarabasz(rows, labels) {
  const groups = groupsOf(rows, labels);
  const scatter = (group, centre = meanOf(group)) =>
    sum(group.map((row) => squaredDistance(row, centre)));
  const within = sum(groups.map((group) => scatter(group)));
  return ((scatter(rows) - within) / (groups.length - 1) / within) * (rows.length - groups.length);
}

export function adjustedRandIndex(a, b) {
  const pairs = a.flatMap((_, i) => a.slice(0, i).map((_, j) => [a[i] === a[j], b[i] === b[j]]));
  if (pairs.every(([x, y]) => x === y)) return 1;
  const [inA, inB] = [0, 1].map((side) => pairs.filter((pair) => pair[side]).length);
  const expected = (inA * inB) / pairs.length;
  return (pairs.filter(([x, y]) => x && y).length - expected) / ((inA + inB) / 2 - expected);
}

export function normalizedMutualInformation(a, b) {
  const share = (holds) => a.filter((_, i) => holds(i)).length / a.length;
  const information = (x, y) =>
    mean(
      x.map((_, i) => {
        const apart = share((j) => x[j] === x[i]) * share((j) => y[j] === y[i]);
        return Math.log(share((j) => x[j] === x[i] && y[j] === y[i]) / apart);
      }),
    );
  const entropies = information(a, a) + information(b, b);
  return entropies > 0 ? (2 * information(a, b)) / entropies : 1;
}
