import { modifiedSom, nearestNeighbors } from '../../bindings/index.ts';
import { readTable } from '../../bindings/edge/io/index.ts';
import { atMost } from '../support/claims.js';
import { readData, readDataFile } from '../support/data.js';
import { mean } from '../support/report.js';

export const source = 'Mohebi 2015, chapter 7';

const KNOWN_MISSES = { d15112: 368 };

export async function* claims() {
  const sets = { Iris: await readTable(readDataFile('iris.csv')) };
  for (const name of ['u1060', 'segment', 'd15112']) sets[name] = readData(name);

  for (const [name, count, inertia] of [
    ['Iris', 23, 49.5],
    ['u1060', 30, 6.43e9],
  ]) {
    const { start } = modifiedSom(sets[name], { beta: 0.05, maxIterations: 0 });
    const ours = start.parents.length;
    yield {
      claim: `Table 7.2, ${name}: parents`,
      expected: count,
      ours,
      holds: ours >= 20 && ours <= 32,
    };
    yield {
      claim: `Table 7.2, ${name}: their inertia`,
      expected: inertia,
      ours: start.inertia,
      holds: start.inertia <= inertia,
    };
    const printed = modifiedSom(sets[name], { mergeFactor: 1, maxIterations: 0 });
    yield {
      claim: `${name}: parents by the printed merge rule`,
      expected: count,
      ours: printed.start.parents.length,
    };
  }
  for (const [name, expected] of Object.entries({
    Iris: 0.215,
    u1060: 299,
    segment: 16.6,
    d15112: 351,
  })) {
    const data = sets[name];
    const { quantizationError: ours, start, centroids } = modifiedSom(data);
    yield {
      claim: `Table 7.6, ${name}: error, ${centroids.length} neurons`,
      expected,
      ours,
      ...atMost(ours, expected, KNOWN_MISSES[name]),
    };
    const before = mean(nearestNeighbors(start.parents, { k: 1, queries: data }).distances);
    yield {
      claim: `${name}: error of the parents alone`,
      expected: 'higher',
      ours: before,
      holds: before > ours,
    };
    yield {
      claim: `${name}: error with the thesis's sigma of 5`,
      expected,
      ours: modifiedSom(data, { sigma: 5 }).quantizationError,
    };
  }
}
