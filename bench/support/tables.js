// Small public tables that come with scikit-learn, or with the R package mlbench.

import { spawnSync } from 'node:child_process';
import { MissingData } from './data.js';
import { findPython } from './native.js';

function readLines(name, command, ...parameters) {
  const run = command && spawnSync(command, parameters, { encoding: 'utf8', maxBuffer: 2 ** 26 });
  if (run?.status !== 0) throw new MissingData(`${name} is not installed`);
  const lines = run.stdout
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number));
  return { rows: lines.map((line) => line.slice(0, -1)), labels: lines.map((line) => line.at(-1)) };
}

/** 'digits', 'wine' or 'breast_cancer', as `{ rows, labels }`. */
export function readBundled(name) {
  const program = `import sys, numpy, sklearn.datasets as sets
numpy.savetxt(sys.stdout, numpy.column_stack(sets.load_${name}(return_X_y=True)), delimiter=',')`;
  return readLines('scikit-learn', findPython(), '-c', program);
}

/** Statlog Landsat, 6,435 x 36. Debian has it in r-cran-mlbench. */
export function readLandsat() {
  const program = `data(Satellite, package = 'mlbench')
write.table(data.matrix(Satellite), sep = ',', row.names = FALSE, col.names = FALSE)`;
  return readLines('The R package mlbench', 'Rscript', '-e', program);
}

export function standardized(rows) {
  const columns = rows[0].map((_, j) => {
    const mean = rows.reduce((sum, row) => sum + row[j], 0) / rows.length;
    const variance = rows.reduce((sum, row) => sum + (row[j] - mean) ** 2, 0) / rows.length;
    return { mean, deviation: Math.sqrt(variance) || 1 };
  });
  return rows.map((row) => row.map((x, j) => (x - columns[j].mean) / columns[j].deviation));
}
