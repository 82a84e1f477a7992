// The incremental methods and the maps against the best known objectives, beside `refine: true`.
// Each takes the sets from the smallest up until its time is spent. `--k N` sets the largest k.

import * as library from 'centroidal';
import { blobs } from '../../test/support/generate.js';
import { MissingData } from '../support/data.js';
import { loadRecords } from '../support/records.js';
import { checkAtMost, mean, printTable, timed } from '../support/report.js';

const LARGEST_K = 25;
const SECONDS_EACH = 14;
const SKIN_SECONDS = 60;
const WARM_UP = blobs({ rows: 60, cols: 3, clusters: 3 });
const NORMS = { l2: 'L2sq', l1: 'L1', linf: 'Linf' };

/** One run gives every count. */
const alongPath = (name, options) => (matrix, counts, signal) => {
  const { path } = library[name](matrix, { k: Math.max(...counts), signal, ...options });
  return counts.map((k) => path[k - 1].inertia);
};

const oneByOne = (name, options) => (matrix, counts, signal) =>
  counts.map((k) => library[name](matrix, { k, signal, ...options }).inertia);

function contendersIn(norm) {
  const algorithms = ['kmeans', 'smoothing', 'discrete-gradient'].map((algorithm) => ({
    method: `incrementalClustering, ${algorithm}`,
    fit: alongPath('incrementalClustering', { norm, algorithm }),
  }));
  if (norm !== 'l2') return algorithms;
  return [
    { method: 'kmeans, refine: true', fit: oneByOne('kmeans', { refine: true }), budget: 30 },
    { method: 'clustSplitter', fit: alongPath('clustSplitter'), budget: 2 * SKIN_SECONDS },
    { method: 'globalKmeans', fit: alongPath('globalKmeans') },
    ...algorithms,
    { method: 'selfOrganizingMap', fit: oneByOne('selfOrganizingMap') },
  ];
}

/** What `measure(set, signal)` gives for each set that it finishes in `budget` seconds in all. */
function withinBudget(sets, budget, measure) {
  const end = performance.now() + 1000 * budget;
  const signal = {
    reason: Symbol('out of time'),
    get aborted() {
      return performance.now() > end;
    },
  };
  const results = [];
  try {
    for (const set of sets) results.push(measure(set, signal));
  } catch (error) {
    if (error !== signal.reason) throw error;
  }
  return results;
}

/** A beaten record counts as 0. */
function compete({ method, fit, budget = SECONDS_EACH }, sets) {
  fit(WARM_UP, [3]);
  return withinBudget(sets, budget, ({ name, matrix, records }, signal) => {
    const counts = records.map(({ k }) => k);
    const { seconds, result } = timed(() => fit(matrix, counts, signal));
    const excess = records.map(({ record }, i) => 100 * Math.max(result[i] / record - 1, 0));
    const errors = { 'mean, %': mean(excess), 'worst, %': Math.max(...excess) };
    return {
      data: name,
      rows: matrix.rows,
      'to k': Math.max(...counts),
      method,
      ...errors,
      seconds,
    };
  });
}

/** It chooses its own number of neurons, for which there is no record. */
function measureModifiedSom({ name, matrix }, signal) {
  const { seconds, result } = timed(() => library.modifiedSom(matrix, { signal }));
  const k = result.centroids.length;
  const refined = timed(() => library.kmeans(matrix, { k, refine: true, signal }));
  return {
    data: name,
    neurons: k,
    'excess, %': 100 * (result.inertia / refined.result.inertia - 1),
    seconds,
    'refine: true, seconds': refined.seconds,
  };
}

async function loadSets(norm, largestK) {
  return (await loadRecords(NORMS[norm]))
    .map((set) => ({ ...set, records: set.records.filter(({ k }) => k <= largestK) }))
    .filter(({ records }) => records.length > 0)
    .sort((a, b) => a.matrix.rows - b.matrix.rows);
}

function compare(norm, sets) {
  const contenders = contendersIn(norm);
  const runs = contenders.flatMap((contender) => compete(contender, sets));
  const title = `Excess over the records in ${norm}, and seconds for all the recorded k`;
  printTable(
    title,
    runs.toSorted((a, b) => a.rows - b.rows),
  );
  for (const { method } of contenders) {
    const left = sets.slice(runs.filter((run) => run.method === method).length);
    if (left.length > 0) console.log(`${method} ran out of time on ${left[0].name}`);
  }
  return runs;
}

export async function run({ sizes }) {
  const largestK = Math.max(...(sizes ?? [LARGEST_K]));
  let sets;
  try {
    sets = await loadSets('l2', largestK);
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    return console.error(`${error.message}: nothing to measure the methods against.`);
  }
  const runs = compare('l2', sets);
  for (const norm of ['l1', 'linf']) compare(norm, await loadSets(norm, largestK));
  // A smaller set can get more neurons than it has rows.
  const large = sets.filter(({ matrix }) => matrix.rows >= 1000);
  const maps = withinBudget(large, SECONDS_EACH, measureModifiedSom);
  printTable('modifiedSom over refine: true with as many centres', maps);

  if (largestK < LARGEST_K || !sets.some(({ name }) => name === 'skin')) return;
  const skin = runs.find(({ data, method }) => data === 'skin' && method === 'clustSplitter');
  checkAtMost('clustSplitter on skin, seconds', skin?.seconds ?? Infinity, SKIN_SECONDS);
}
