// How far two labellings of the same rows agree.

import { countCells } from '../../generated/scores.js';
import { type Method, type Plan, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { type Labels, encodeLabels, sortByCluster } from '../../kmeans/labels.js';

type Arguments = [a: Labels, b: Labels, options?: RunOptions];

/** The margins of the contingency table, and those of its cells that are not 0. */
interface Table {
  rows: number;
  a: number[];
  b: number[];
  cells: Int32Array;
}

function planAgreement(
  method: string,
  score: (table: Table) => number,
  [first, second, given]: Arguments,
): Plan<number> {
  const options = checkOptions(method, given, runRules());
  const a = encodeLabels(first, 'a');
  const rows = a.codes.length;
  const b = encodeLabels(second, 'b', rows);
  function* work(scope: Scope): Work<number> {
    yield;
    const order = sortByCluster(scope, a);
    const labels = scope.arrayOf(Int32Array, b.codes);
    const tally = scope.zeroed(Int32Array, b.sizes.length);
    const cells = scope.array(Int32Array, rows);
    let [begin, count] = [0, 0];
    for (const size of a.sizes) {
      yield;
      count = scope.call(countCells, order, begin, begin + size, labels, tally, cells, count);
      begin += size;
    }
    const table = { rows, a: a.sizes, b: b.sizes, cells: cells.part(0, count).load() };
    scope.report('done', 0, 1);
    return score(table);
  }
  return { options, work };
}

function countPairs(sizes: Iterable<number>): number {
  let pairs = 0;
  for (const size of sizes) pairs += (size * (size - 1)) / 2;
  return pairs;
}

function scorePairs({ rows, a, b, cells }: Table): number {
  const both = countPairs(cells);
  const [inA, inB, all] = [countPairs(a), countPairs(b), countPairs([rows])];
  if (both === inA && both === inB) return 1;
  const [onlyA, onlyB] = [inA - both, inB - both];
  const neither = all - inA - onlyB;
  return (2 * (both * neither - onlyA * onlyB)) / (inA * (all - inB) + inB * (all - inA));
}

function entropy(sizes: Iterable<number>, rows: number): number {
  let sum = 0;
  for (const size of sizes) sum += size * Math.log(rows / size);
  return sum / rows;
}

function scoreInformation({ rows, a, b, cells }: Table): number {
  if (cells.length === a.length && cells.length === b.length) return 1;
  const apart = entropy(a, rows) + entropy(b, rows);
  return Math.max((2 * (apart - entropy(cells, rows))) / apart, 0);
}

/** Agreement over pairs of rows (Hubert and Arabie, 1985): 1 if they match, about 0 by chance. */
export const adjustedRandIndex: Method<Arguments, number> = /* @__PURE__ */ defineMethod(
  (...given) => planAgreement('adjustedRandIndex', scorePairs, given),
);

/** The mutual information over the mean of the two entropies, from 0 to 1. */
export const normalizedMutualInformation: Method<Arguments, number> = /* @__PURE__ */ defineMethod(
  (...given) => planAgreement('normalizedMutualInformation', scoreInformation, given),
);
