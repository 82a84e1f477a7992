// Whole fits of the built package beside other libraries.
//   npm run bench:peers -- [suite ...] [--data NAME] [--k N] [--rounds N] [--chart FILE.svg]
//                          [--gigabytes N] [--node PROGRAM] [--chromium]
// The last two add engines to the suites exact, default-call and sparse.

import { parseArgs } from 'node:util';
import { EMBEDDINGS, WORKLOADS } from './support/data.js';
import { startEngines } from './support/engines.js';
import { startNative } from './support/native.js';
import { printMachine } from './support/report.js';
import { importSuites } from './support/suites.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    data: { type: 'string', multiple: true },
    k: { type: 'string', multiple: true },
    rounds: { type: 'string', default: '5' },
    chart: { type: 'string' },
    gigabytes: { type: 'string' },
    node: { type: 'string', multiple: true },
    chromium: { type: 'boolean' },
  },
});
const suites = await importSuites(new URL('peers/', import.meta.url), positionals);
const isChosen = ({ name }) => values.data?.includes(name) ?? true;
const workloads = WORKLOADS.filter(isChosen);
const embeddings = EMBEDDINGS.filter(isChosen).filter(
  ({ k }) => values.k?.includes(`${k}`) ?? true,
);

printMachine();
const native = await startNative();
const engines = await startEngines(values);
try {
  for (const [, { run }] of suites)
    await run({
      native,
      engines,
      workloads,
      embeddings,
      names: values.data,
      sizes: values.k?.map(Number),
      rounds: Number(values.rounds),
      chart: values.chart,
      gigabytes: values.gigabytes && Number(values.gigabytes),
    });
} finally {
  native?.stop();
  for (const engine of engines) await engine.stop();
}
