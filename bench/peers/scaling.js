// Peak memory, ten times the rows, and very many clusters. Each is a first fit in a new process.

import { kmeans } from 'centroidal';
import { blobs } from '../../test/support/generate.js';
import { loadWorkload, startingCentres } from '../support/data.js';
import { isolated, withPeakMemory } from '../support/isolated.js';
import { check, checkAtMost, printTable } from '../support/report.js';

/** "About" ten times leaves this much for noise and caches. */
const TENFOLD = 12;

export async function measure({ name, rows, cols, k, seeded = false }) {
  const { label, matrix } = name
    ? loadWorkload({ name, rows, cols, k })
    : {
        label: `generated ${rows} x ${cols}`,
        matrix: blobs({ rows, cols, clusters: 300, spread: 1 }),
      };
  const start = seeded ? {} : { init: startingCentres(matrix, k), maxIterations: 25, tolerance: 0 };
  const { seconds, result, added } = await withPeakMemory(() => kmeans(matrix, { k, ...start }));
  const { iterations, stats, sizes } = result;
  const limit = (2 * matrix.data.byteLength) / 1e6 + 256;
  const empty = sizes.filter((size) => size === 0).length;
  return {
    data: label,
    k,
    algorithm: stats.algorithm,
    iterations,
    empty,
    seconds,
    MB: added,
    limit,
  };
}

export function run({ workloads, embeddings }) {
  const fit = (shape) => isolated(import.meta.url, 'measure', shape);
  const [small, large] = [1e5, 1e6].map((rows) => fit({ rows, cols: 100, k: 1024 }));
  const plane = fit({ rows: 70_000, cols: 2, k: 40_000, seeded: true });
  const records = [...[...workloads, ...embeddings].map(fit), small, large, plane];
  printTable(
    "Time, and peak memory beyond the caller's array; the last row includes seeding",
    records,
  );
  for (const { data, MB, limit } of records) checkAtMost(`${data}: MB`, MB, limit);
  checkAtMost('ten times the rows: time', large.seconds / small.seconds, TENFOLD);
  checkAtMost('ten times the rows: memory', large.MB / small.MB, TENFOLD);
  check('40,000 clusters are all in use', plane.empty === 0);
}
