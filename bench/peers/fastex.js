// FastEx beside exact collapsed Gibbs sampling, as the clusters grow from 100 to 1,000.

import { fastEx } from 'centroidal';
import { topicDocuments, variationOfInformation } from '../../test/support/mixtures.js';
import { checkAtMost, median, printTable } from '../support/report.js';

const ROWS = 20_000;

/** Only these first sweeps are timed: later ones move fewer rows, and are quicker. */
const TIMED_SWEEPS = 5;

const SAMPLERS = {
  tempered: { maxIterations: 20, threads: 1 },
  'tempered, blocks of 256 on 2 threads': { maxIterations: 20, threads: 2, batchSize: 256 },
  exact: { maxIterations: TIMED_SWEEPS, threads: 1, proposal: 'exact' },
};

function measure(data, k, sampler) {
  const times = [];
  const onProgress = () => times.push(performance.now());
  const { labels, iterations } = fastEx(data, {
    k,
    tolerance: 0,
    onProgress,
    ...SAMPLERS[sampler],
  });
  const sweeps = times.slice(1, TIMED_SWEEPS + 1).map((time, i) => time - times[i]);
  return {
    k,
    sampler,
    'us a document': (1000 * median(sweeps)) / data.rows,
    sweeps: iterations,
    seconds: (times.at(-1) - times[0]) / 1000,
    'VI, bits': variationOfInformation(labels, data.labels),
  };
}

export function run({ sizes = [100, 1000] }) {
  const records = sizes.flatMap((k) => {
    const data = topicDocuments({ k, each: Math.ceil(ROWS / k) });
    return Object.keys(SAMPLERS).map((sampler) => measure(data, k, sampler));
  });
  printTable(`${ROWS} documents of 100 words`, records);
  if (sizes.length < 2) return;
  const [hashed, exact] = ['tempered', 'exact'].map((name) => {
    const times = records
      .filter(({ sampler }) => sampler === name)
      .map((it) => it['us a document']);
    return times.at(-1) / times[0];
  });
  checkAtMost("growth of the time a document, against half of exact Gibbs'", hashed, exact / 2);
}
