// Reading a 1,000,000 x 20 CSV and clustering it, beside pandas and scikit-learn.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { kmeans } from 'centroidal';
import { readTable } from 'centroidal/io';
import { uniformSource } from '../../test/support/generate.js';
import { isolated } from '../support/isolated.js';
import {
  check,
  checkAtLeast,
  checkAtMost,
  interleave,
  median,
  printTable,
} from '../support/report.js';

const [ROWS, COLS, K] = [1_000_000, 20, 10];
const DISTINCT_ROWS = 50_000;
const STYLES = { '6 decimals': (value) => value.toFixed(6), 'full precision': String };

/** Ten overlapping groups. Rows repeat, since formatting numbers takes longer than reading them. */
function writeFile(file, format) {
  const uniform = uniformSource(1);
  const centres = Array.from({ length: K }, () => Array.from({ length: COLS }, uniform));
  const line = (_, row) => centres[row % K].map((x) => format(10 * (x + uniform() - uniform())));
  const lines = Buffer.from(`${Array.from({ length: DISTINCT_ROWS }, line).join('\n')}\n`);
  fs.writeFileSync(file, `${centres[0].map((_, j) => `x${j}`)}\n`);
  for (let row = 0; row < ROWS; row += DISTINCT_ROWS) fs.appendFileSync(file, lines);
}

/** Runs in a new process, so it includes compiling the kernels and starting the threads. */
export async function readAndCluster(file) {
  const start = performance.now();
  const table = await readTable(fs.createReadStream(file, { highWaterMark: 2 ** 20 }));
  const reading = (performance.now() - start) / 1000;
  const { inertia } = kmeans(table, { k: K });
  const seconds = (performance.now() - start) / 1000;
  const peak = (process.resourceUsage().maxRSS * 1024) / 1e6;
  let sum = 0;
  for (let i = 0; i < table.data.length; i++) sum += table.data[i];
  return { seconds, reading, inertia, peak, sum };
}

async function compare(file, style, native, rounds) {
  const runs = await interleave(
    {
      centroidal: () => isolated(import.meta.url, 'readAndCluster', file),
      ...(native && { 'pandas + scikit-learn': () => native.call('pandas_csv', { file, k: K }) }),
    },
    rounds,
  );
  const records = Object.entries(runs).map(([library, run]) => ({
    library,
    'reading, s': median(run.runs.map(({ reading }) => reading)),
    'in all, s': run.seconds,
    inertia: run.inertia,
    'peak, MB': run.peak && Math.max(...run.runs.map(({ peak }) => peak)),
  }));
  printTable(`${style}, ${Math.round(fs.statSync(file).size / 1e6)} MB, k = ${K}`, records);
  checkAtMost('peak memory, MB', records[0]['peak, MB'], 1000);
  const [ours, theirs] = Object.values(runs);
  if (!theirs) return;
  check('both read the same numbers', Math.abs(ours.sum / theirs.sum - 1) < 1e-10);
  checkAtLeast('times as fast as pandas + scikit-learn', theirs.seconds / ours.seconds, 1);
}

export async function run({ native, rounds }) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-'));
  try {
    for (const [style, format] of Object.entries(STYLES)) {
      const file = path.join(folder, 'rows.csv');
      writeFile(file, format);
      await compare(file, style, native, rounds);
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
