// `approximateKmeans` beside faiss with its defaults, and what `effort` buys.

import fs from 'node:fs';
import { approximateKmeans, kmeans } from 'centroidal';
import { lineChart } from '../support/chart.js';
import { loadWorkload } from '../support/data.js';
import * as report from '../support/report.js';

const GLOSSES = { rows: 117_659, cols: 768 };
const CASES = [
  { name: 'glove-100k', rows: 100_000, cols: 100, k: 1024, target: 10 },
  { name: 'glosses-768', ...GLOSSES, k: 1024, target: 15, efforts: [0.1, 0.3, 1, 3, 10] },
  { name: 'glosses-768', ...GLOSSES, k: 4096, target: 30 },
  { name: 'glosses-flat', ...GLOSSES, k: 4096, target: 20 },
];
const MOST_EXCESS = 2;

/** Where the peer takes more seconds than this, it is timed in one round only. */
const SLOW = 10;

const percentOver = (inertia, base) => 100 * (inertia / base - 1);

function timedFit(call) {
  const { seconds, result } = report.timed(call);
  return { seconds, inertia: result.inertia, stats: result.stats };
}

function compareEfforts(matrix, { name, k, efforts }, faiss, chart) {
  const pointOf = ({ seconds, inertia }, text = '') => ({
    x: seconds,
    y: percentOver(inertia, faiss.inertia),
    text,
  });
  const points = efforts.map((effort) =>
    pointOf(
      timedFit(() => approximateKmeans(matrix, { k, effort })),
      `effort ${effort}`,
    ),
  );
  const series = [
    { name: 'approximateKmeans', points },
    { name: 'kmeans', points: [pointOf(timedFit(() => kmeans(matrix, { k })))] },
    { name: 'faiss', points: [pointOf(faiss)] },
  ];
  report.printTable(
    `${name}, k = ${k}`,
    series.flatMap(({ name, points }) =>
      points.map(({ x, y, text }) => ({ call: `${name} ${text}`, seconds: x, 'over faiss, %': y })),
    ),
  );
  const title = `${k} clusters of 117,659 sentence embeddings, on two cores`;
  if (chart)
    fs.writeFileSync(chart, lineChart(title, ['seconds', 'inertia over that of faiss'], series));
}

export async function run({ native, rounds, chart, names, sizes }) {
  if (!native?.hasFaiss) return;
  const records = [];
  for (const workload of CASES) {
    const { name, k, target, efforts } = workload;
    if (names?.includes(name) === false || sizes?.includes(k) === false) continue;
    const { label, matrix } = loadWorkload(workload);
    await native.send('data', matrix.data, [matrix.rows, matrix.cols]);
    const { ours, faiss } = await report.interleave(
      {
        ours: (seed) => timedFit(() => approximateKmeans(matrix, { k, seed })),
        faiss: report.onceIfSlow(() => native.call('faiss_default', { k }), SLOW),
      },
      rounds,
    );
    const ratio = faiss.seconds / ours.seconds;
    const excess = percentOver(report.mean(ours.runs.map(({ inertia }) => inertia)), faiss.inertia);
    const { trainedColumns, imbalance } = ours.stats;
    records.push({
      data: label,
      k,
      centroidal: ours.seconds,
      faiss: faiss.seconds,
      ratio,
      'over faiss, %': excess,
      trainedColumns,
      imbalance,
    });
    report.checkAtLeast(`${label}, k = ${k}: ratio`, ratio, target);
    report.checkAtMost(`${label}, k = ${k}: percent over faiss's inertia`, excess, MOST_EXCESS);
    if (efforts) compareEfforts(matrix, workload, faiss, chart);
  }
  report.printTable('Seconds to train and to label all the rows', records);
}
