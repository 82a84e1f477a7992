// `predict` of a single row beside a plain loop over the centres.

import { kmeans } from 'centroidal';
import { Bench } from 'tinybench';
import { blobs, rowsOf } from '../../test/support/generate.js';
import { check, checkAtLeast, printTable } from '../support/report.js';

function nearestInJavaScript(centres, row) {
  let [label, least] = [0, Infinity];
  for (let c = 0; c < centres.length; c++) {
    const centre = centres[c];
    let square = 0;
    for (let j = 0; j < row.length; j++) square += (row[j] - centre[j]) * (row[j] - centre[j]);
    if (square < least) [label, least] = [c, square];
  }
  return label;
}

function compare(cols, k) {
  const [row, ...init] = rowsOf(blobs({ rows: k + 1, cols }));
  const model = kmeans(init, { k, init, maxIterations: 0 });
  const labels = [];
  const [ours, plain] = new Bench({ time: 200, warmupTime: 100 })
    .add('predict', () => void (labels[0] = model.predict([row])[0]))
    .add('loop', () => void (labels[1] = nearestInJavaScript(init, row)))
    .runSync()
    .map(({ result }) => 1000 * result.latency.p50);
  check(`${cols} columns, k = ${k}: both sides agree`, labels[0] === labels[1]);
  return { columns: cols, k, predict: ours, loop: plain, ratio: plain / ours };
}

export function run() {
  const records = [2, 16, 64, 768].flatMap((cols) => [256, 4096].map((k) => compare(cols, k)));
  printTable('Microseconds for one row', records);
  for (const { columns, k, ratio } of records)
    checkAtLeast(`${columns} columns, k = ${k}`, ratio, 1);
}
