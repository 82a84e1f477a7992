// Our figures beside those that each method is known for.
//   npm run reproduce -- [method ...]
//
// A file in reproduce/ exports `source`, the paper, and a generator `claims` that yields
// `{ claim, expected, ours, holds }`. A claim without `holds` is reported and not judged.

import { MissingData } from './support/data.js';
import { check, printTable } from './support/report.js';
import { importSuites } from './support/suites.js';

const VERDICTS = { true: 'holds', false: 'MISSED', undefined: 'reported' };

const suites = await importSuites(new URL('reproduce/', import.meta.url), process.argv.slice(2));
const failures = [];
for (const [name, { source, claims }] of suites) {
  const records = [];
  try {
    for await (const { holds, ...figures } of claims()) {
      records.push({ ...figures, verdict: VERDICTS[holds] });
      if (holds === false) failures.push(`${name}: ${figures.claim}`);
    }
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    failures.push(`${name} could not finish: ${error.message}`);
  }
  printTable(`${name}: ${source}`, records);
}
console.log();
for (const failure of failures) check(failure, false);
if (failures.length === 0) console.log('Every claim holds.');
