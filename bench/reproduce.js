// Our figures beside those that each method is known for.
//   npm run reproduce -- [method ...]
//
// A file in reproduce/ exports `source`, the paper, and a generator `claims` that yields
// `{ claim, expected, ours, holds }`. A claim without `holds` is reported and not judged. One that
// is known to miss has the `record` of its value (support/claims.js), and fails only if it gets worse.

import { verdictOf } from './support/claims.js';
import { MissingData } from './support/data.js';
import { check, printTable } from './support/report.js';
import { importSuites } from './support/suites.js';

const suites = await importSuites(new URL('reproduce/', import.meta.url), process.argv.slice(2));
const failures = [];
let known = 0;
for (const [name, { source, claims }] of suites) {
  const records = [];
  try {
    for await (const { holds, isKnown, record, ...figures } of claims()) {
      const verdict = verdictOf({ holds, isKnown });
      records.push({ ...figures, ...(record !== undefined && { record }), verdict });
      if (verdict === 'MISSED') failures.push(`${name}: ${figures.claim}`);
      if (verdict === 'known miss') known++;
    }
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    failures.push(`${name} could not finish: ${error.message}`);
  }
  printTable(`${name}: ${source}`, records);
}
console.log();
for (const failure of failures) check(failure, false);
if (failures.length === 0) console.log(`No new miss, and ${known} known ones.`);
