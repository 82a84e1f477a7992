// Data whose answer is plain, and the ways in which real data departs from it.

import { makeRows, normalSource, uniformSource } from '../support/generate.js';

const COLS = 6;

/** Round clusters, ten deviations and more apart, in different directions. Row i is in cluster i % k. */
export function plainData(count, k) {
  const normal = normalSource(5);
  // A few clusters lie on the axes, and more on a lattice. Unequal steps give them a principal direction.
  const digit = (c, j) => (k <= COLS ? Number(c === j) : Math.floor(c / 3 ** j) % 3);
  const rows = makeRows(count, COLS, (i, j) => (8 + 2 * j) * digit(i % k, j) + 0.7 * normal());
  return { rows, k, truth: rows.map((_, i) => i % k) };
}

const eachValue = (change) => (data) => ({
  ...data,
  rows: data.rows.map((row) => row.map(change)),
});

function withRows({ rows, truth, k }, added, label, spare = 0) {
  return {
    rows: [...rows, ...added],
    truth: [...truth, ...added.map(() => label)],
    k: k + spare,
  };
}

const FAR_ROW = [3e6, 1, 0, 1e6, 2, 0];

/**
 * Each returns rows that start with those it was given, unless `places` says where they went. `apart`
 * is a number of last rows that must share no cluster with the others. With `mustFit`, a warning of
 * outliers is no excuse, since the fit has a cluster to spare for them.
 */
export const VARIANTS = {
  'one far row': (data) => withRows(data, [FAR_ROW], 0),
  'one far row, and a cluster to spare': (data) => ({
    ...withRows(data, [FAR_ROW], data.k, 1),
    mustFit: true,
  }),
  'a code for missing in a few cells': (data) => {
    const added = data.rows.slice(0, 18).map((row, i) => row.with(3 + (i % 3), -9999));
    return {
      ...data,
      rows: [...data.rows, ...added],
      truth: [...data.truth, ...data.truth.slice(0, 18)],
    };
  },
  'one huge cell, and a cluster to spare': (data) => ({
    ...withRows(data, [data.rows[0].with(5, 1e11)], data.k, 1),
    mustFit: true,
  }),
  'a rare far cluster': (data) => {
    const normal = normalSource(6);
    const added = makeRows(12, COLS, (_, j) => (j === COLS - 1 ? 1000 : 0) + 0.7 * normal());
    return { ...withRows(data, added, data.k, 1), apart: added.length, mustFit: true };
  },
  'many repeats': (data) => {
    const repeated = data.rows.map((_, i) => i % 20).slice(0, data.rows.length / 2);
    return {
      ...data,
      rows: [...data.rows, ...repeated.map((row) => data.rows[row])],
      truth: [...data.truth, ...repeated.map((row) => data.truth[row])],
    };
  },
  'whole numbers': eachValue(Math.round),
  'a large offset': eachValue((x) => x + 1e9),
  'a tiny scale': eachValue((x) => x * 1e-30),
  'a huge scale': eachValue((x) => x * 1e30),
  'a constant column': (data) => ({ ...data, rows: data.rows.map((row) => [...row, 40]) }),
  'sorted rows': ({ rows, truth, k }) => {
    const order = [...rows.keys()].sort((a, b) => truth[a] - truth[b] || rows[a][0] - rows[b][0]);
    const places = [];
    order.forEach((row, place) => (places[row] = place));
    return { rows: order.map((i) => rows[i]), truth: order.map((i) => truth[i]), k, places };
  },
  'fractional weights': (data) => {
    const uniform = uniformSource(7);
    return { ...data, weights: data.rows.map(() => 0.05 + 0.9 * uniform()) };
  },
};

/** The summed squared distance of the rows from the means of their labels. */
export function scatterOf(rows, labels) {
  const groups = new Map();
  rows.forEach((row, i) => {
    if (!groups.has(labels[i])) groups.set(labels[i], []);
    groups.get(labels[i]).push(row);
  });
  let scatter = 0;
  for (const group of groups.values()) {
    for (let j = 0; j < rows[0].length; j++) {
      const mean = group.reduce((sum, row) => sum + row[j], 0) / group.length;
      scatter += group.reduce((sum, row) => sum + (row[j] - mean) ** 2, 0);
    }
  }
  return scatter;
}
