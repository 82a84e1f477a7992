// `approximateKmeans` on 2,000,000 x 768 (6 GB) in batches from a file, and on a tenth of that.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { approximateKmeans } from 'centroidal';
import { uniformSource } from '../../test/support/generate.js';
import { loadWorkload } from '../support/data.js';
import { isolated, withPeakMemory } from '../support/isolated.js';
import { check, checkAtMost, printTable } from '../support/report.js';

const [ROWS, COLS, K] = [2_000_000, 768, 16_384];
const BATCH_ROWS = 2000;

/** The glosses again and again, with uniform noise of half their values' deviation. */
export function writeRows(file) {
  const { data } = loadWorkload({ name: 'glosses-768', rows: 117_659, cols: COLS, k: K }).matrix;
  const deviation = Math.sqrt(data.reduce((sum, x) => sum + x * x, 0) / data.length);
  const uniform = uniformSource(1);
  const batch = new Float32Array(BATCH_ROWS * COLS);
  const descriptor = fs.openSync(file, 'w');
  for (let row = 0, from = 0; row < ROWS; row += BATCH_ROWS) {
    for (let i = 0; i < batch.length; i++) {
      batch[i] = data[from] + Math.sqrt(3) * deviation * (uniform() - 0.5);
      if (++from === data.length) from = 0;
    }
    fs.writeSync(descriptor, batch);
  }
  fs.closeSync(descriptor);
  return true;
}

export async function measure(file, rows) {
  const descriptor = fs.openSync(file, 'r');
  const data = new Float32Array(BATCH_ROWS * COLS);
  function* batches() {
    for (let row = 0; row < rows; row += BATCH_ROWS) {
      fs.readSync(descriptor, data, 0, data.byteLength, 4 * row * COLS);
      yield { data, rows: BATCH_ROWS, cols: COLS };
    }
  }
  const { seconds, result, peak } = await withPeakMemory(() =>
    approximateKmeans(batches, { k: K, exactLabels: false }),
  );
  const { trainedColumns, imbalance } = result.stats;
  const empty = result.sizes.filter((size) => size === 0).length;
  return { rows, seconds, 'peak MB': peak, trainedColumns, imbalance, empty };
}

export function run() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-'));
  const file = path.join(folder, 'rows');
  try {
    isolated(import.meta.url, 'writeRows', file);
    const [small, large] = [ROWS / 10, ROWS].map((rows) =>
      isolated(import.meta.url, 'measure', file, rows),
    );
    printTable(`k = ${K}, without exact labels`, [small, large]);
    checkAtMost('peak MB of the process', large['peak MB'], 1500);
    checkAtMost('ten times the rows: time', large.seconds / small.seconds, 12);
    check('every cluster is in use', small.empty + large.empty === 0);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
