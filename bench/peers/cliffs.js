// Data with one awkward column or cell, beside the same data without it: 25 iterations.

import { kmeans } from 'centroidal';
import { blobs, uniformSource } from '../../test/support/generate.js';
import { startingCentres } from '../support/data.js';
import { checkAtMost, interleave, printTable, timed } from '../support/report.js';

const [ROWS, K] = [20_000, 100];
const MOST_RATIO = 2;

/** The new first value of row i, given its old one and a uniform draw. */
const CHANGES = {
  'a column is 0 or 10,000': (value, i, u) => (u < 0.5 ? 0 : 1e4),
  'a column holds two Unix dates': (value, i, u) => (u < 0.5 ? 1.6e9 : 1.7e9),
  'a column is -9999 in 40% of the rows': (value, i, u) => (u < 0.4 ? -9999 : value),
  'a cell is 1e30': (value, i) => (i === 777 ? 1e30 : value),
  'a cell is 9.97e36': (value, i) => (i === 777 ? 9.97e36 : value),
  'a cell is sin(pi)': (value, i) => (i === 777 ? Math.sin(Math.PI) : value),
};

function fitting(cols, algorithm, change) {
  const matrix = blobs({ rows: ROWS, cols, clusters: 40, Type: Float64Array });
  const uniform = uniformSource(5);
  for (let i = 0; i < ROWS; i++)
    matrix.data[i * cols] = change(matrix.data[i * cols], i, uniform());
  const options = {
    k: K,
    init: startingCentres(matrix, K),
    maxIterations: 25,
    tolerance: 0,
    algorithm,
  };
  return () => timed(() => kmeans(matrix, options));
}

export async function run({ rounds }) {
  const records = Object.keys(CHANGES).map((change) => ({ change }));
  for (const [cols, algorithm] of [
    [64, 'auto'],
    [3, 'auto'],
    [64, 'kd-tree'],
  ]) {
    const changes = Object.entries({ plain: (value) => value, ...CHANGES });
    const runs = await interleave(
      Object.fromEntries(changes.map(([name, change]) => [name, fitting(cols, algorithm, change)])),
      rounds,
    );
    for (const record of records) {
      const ratio = runs[record.change].seconds / runs.plain.seconds;
      record[`${algorithm}, ${cols} columns`] = ratio;
      checkAtMost(`${record.change} (${algorithm}, ${cols} columns)`, ratio, MOST_RATIO);
    }
  }
  printTable('Time over that without the change', records);
}
