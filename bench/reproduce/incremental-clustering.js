import { incrementalClustering } from '../../bindings/index.ts';
import { atMost } from '../support/claims.js';
import { loadRecords } from '../support/records.js';
import { timed } from '../support/report.js';

export const source = 'Mohebi 2015, chapter 5';

/**
 * By k: the thesis's excess over the best known objective, in %. An entry may exceed it by `slack`.
 * `misses` has our excess where it is known to be higher.
 */
const RUNS = [
  ['u1060', 'l2', 'kmeans', { 2: 0, 5: 0.01, 10: 0.22, 15: 0, 20: 0.14 }, { misses: { 20: 0.31 } }],
  [
    'segment',
    'l2',
    'kmeans',
    { 2: 0, 5: 0, 10: 0.64, 15: 0.47, 20: 0.89 },
    { misses: { 10: 1.75, 15: 0.505 } },
  ],
  ['d15112', 'l2', 'kmeans', { 2: 0, 5: 0, 10: 1.41, 15: 0.26, 20: 0.01 }, {}],
  ['page-blocks', 'l2', 'kmeans', { 2: 0, 5: 0, 10: 0, 15: 0, 20: 0 }, {}],
  [
    'd15112',
    'l2',
    'smoothing',
    { 2: 0, 5: 0, 10: 0, 15: 0, 20: 0, 25: 0 },
    { misses: { 15: 0.15 } },
  ],
  ['u1060', 'l1', 'smoothing', { 2: 0.74, 5: 0.74, 10: 0.74 }, {}],
  ['u1060', 'l1', 'discrete-gradient', { 2: 0, 5: 0, 10: 0 }, {}],
  ['iris', 'l1', 'discrete-gradient', { 2: 0, 3: 0, 4: 0 }, { slack: 0.1 }],
  ['iris', 'l1', 'discrete-gradient', { 5: 0, 6: 0, 7: 0, 8: 0, 9: 0, 10: 0 }, { slack: 1 }],
];

/** The thesis's values in L-infinity are far from the least, so these are from a plain float64 run. */
const LINF = {
  iris: { 2: 97.15, 3: 74.2, 4: 64.6, 5: 58.6 },
  u1060: { 2: 2.680927e6, 3: 2.150923e6, 5: 1.654892e6, 10: 1.105996e6 },
  pcb3038: { 2: 2.565092e6, 3: 2.122486e6, 5: 1.557424e6, 10: 1.074627e6 },
  d15112: { 2: 6.109441e7, 3: 4.896295e7, 5: 3.619146e7 },
  pla85900: { 2: 1.453299e10 },
};

function* compare({ name, matrix }, options, records, errors, limits) {
  const { slack = 0.01, misses = {} } = limits;
  const label = `${name}, ${options.norm}, ${options.algorithm}`;
  const counts = Object.keys(errors).map(Number);
  const k = Math.max(...counts);
  const { result, seconds } = timed(() => incrementalClustering(matrix, { k, ...options }));
  for (const count of counts) {
    const ours = 100 * (result.path[count - 1].inertia / records[count] - 1);
    yield {
      claim: `${label}, k = ${count}: excess, %`,
      expected: errors[count],
      ours: ours.toFixed(2),
      ...atMost(ours, errors[count] + slack, misses[count]),
      seconds: count === k ? seconds : undefined,
    };
  }
}

export async function* claims() {
  const sets = { l2: await loadRecords('L2sq'), l1: await loadRecords('L1') };
  const find = (norm, name) => sets[norm].find((set) => set.name === name);
  for (const [name, norm, algorithm, errors, limits] of RUNS) {
    const set = find(norm, name);
    const records = Object.fromEntries(set.records.map(({ k, record }) => [k, record]));
    yield* compare(set, { norm, algorithm }, records, errors, limits);
  }
  for (const [name, records] of Object.entries(LINF)) {
    const errors = Object.fromEntries(Object.keys(records).map((k) => [k, 0]));
    const options = { norm: 'linf', algorithm: 'smoothing' };
    yield* compare(find('l2', name), options, records, errors, { slack: 0.1 });
  }
}
