import { chooseK } from '../../bindings/index.ts';
import { readData } from '../support/data.js';

export const source = 'the s1 and a3 sets of Fränti and others, drawn from 15 and 50 clusters';

const SEEDS = 10;
const RUNS = [
  ['s1', 15, {}],
  ['s1', 15, { min: 10, max: 15 }],
  ['a3', 50, {}],
  ['a3', 50, { min: 40, max: 50 }],
  ['a3', 50, { max: 100 }],
  ['a3', 50, { max: 100, criterion: 'calinski-harabasz' }],
];

export function* claims() {
  for (const [name, k, options] of RUNS) {
    const data = readData(name);
    const found = Array.from({ length: SEEDS }, (_, seed) => chooseK(data, { ...options, seed }).k);
    const ours = found.filter((each) => each === k).length;
    const claim = `${name}, ${JSON.stringify(options)}: seeds that find ${k}`;
    yield { claim, expected: SEEDS, ours, holds: ours >= 0.9 * SEEDS };
  }
}
