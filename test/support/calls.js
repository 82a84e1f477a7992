// A small call of every public function that takes options, and of the methods of what it returns.

import { writeIn } from './process.js';
import { toCsr, toDense } from './sparse.js';

const SIZE = 36;
const LABELS = Array.from({ length: SIZE }, (_, i) => i % 3);

/** Symmetric, positive definite counts, so that they also serve as a precomputed kernel. */
export const ROWS = LABELS.map((label, i) =>
  LABELS.map((other, j) => 9 * Number(label === other) + Math.max(0, 8 - Math.abs(i - j))),
);

export const FORMS = {
  dense: ROWS,
  sparse: toCsr(ROWS),
  records: ROWS.map((row, i) => ({ size: row[0], colour: `shade ${LABELS[i]}` })),
};

function asSvmlight(csr) {
  const cells = (row) => row.flatMap((value, j) => (value ? `${j + 1}:${value}` : []));
  return toDense(csr)
    .map((row, i) => [i % 3, ...cells(row)].join(' '))
    .join('\n');
}

function asCsv(rows) {
  const names = Object.keys(rows[0] ?? ROWS[0]).map((name) => `column ${name}`);
  return [names, ...rows.map(Object.values)].join('\n');
}

const asText = (data) => (data.indptr ? asSvmlight(data) : asCsv(data));
const extensionOf = (data) => (data.indptr ? 'svm' : 'csv');
const pairsOf = (left) => ({
  left,
  right: ROWS,
  pairs: LABELS.map((_, i) => [i, (5 * i) % SIZE]),
});

function sumOfMagnitudes(point, subgradient) {
  point.forEach((x, i) => (subgradient[i] = Math.sign(x)));
  return point.reduce((sum, x) => sum + Math.abs(x), 0);
}

function sumOfSquares(point, subgradient) {
  point.forEach((x, i) => (subgradient[i] = 2 * x));
  return point.reduce((sum, x) => sum + x * x, 0);
}

/**
 * `library` has the exports of all entry points but the drop-ins, and shards go in `folder`.
 * Each call is `run(data, options)`. Its `usual` options make it succeed on `ROWS`. `query(data)`
 * is what its result's methods take, and with `ignoresData` it has input of its own.
 */
export function publicCalls(library, folder) {
  const calls = {};
  function add(names, usual, argumentsOf = (data) => [data], traits = {}) {
    for (const name of names.split(' ')) {
      const run = async (data, options) => library[name](...argumentsOf(data), options);
      calls[name] = { run, usual, query: (data) => data, ...traits };
    }
  }
  const addOwnInput = (names, usual, ...input) =>
    add(names, usual, () => input, { ignoresData: true });
  const shardsOf = (data) => [[writeIn(folder, `shard.${extensionOf(data)}`, asText(data))]];
  const k = 3;
  const few = { maxIterations: 2 };

  add('kmeans seedCentroids sphericalKmeans miniBatchKmeans rpkm bwkm selectFeatures', { k });
  add('divisiveClustering piecemealPddp spectralClustering kernelKmeans globalKmeans', { k });
  add('piecemealKmeans', { k });
  add('competitiveLearning selfOrganizingMap fastEx clustSplitter', { k, ...few });
  add('incrementalClustering', { k, maxCandidates: 2, maxStarts: 1, ...few });
  add('approximateKmeans nearestNeighbors', { k });
  add('quickMeans', { k, maxSweeps: 2, ...few });
  add('palm4msa', { maxSweeps: 2 });
  add('modifiedSom', { beta: 0.3, ...few });
  add('recursiveSom', { beta: 0.3, ...few }, (data) => [[data]]);
  add('recursiveSomClassifier', { labels: LABELS, screenBeta: 0.1, screenRounds: 1, ...few });
  add('learningAugmented randomDecisionHashing', { labels: LABELS });
  add('geek', { minSeedSize: 1 });
  add('cellSearch nystroem', { model: library.kmeans(ROWS, { k }) });
  add('sparsePkl', { share: 1, ...few }, (data) => [{ ...pairsOf(data), labels: LABELS }], {
    query: pairsOf,
  });
  add('chooseK', { max: 4 });
  add('pairwiseDistances', {}, (data) => [data, data]);
  add('silhouette daviesBouldin calinskiHarabasz', {}, (data) => [data, LABELS]);
  add('tfidf', {});
  add('topTerms', {}, (data) => [data, LABELS.map((_, j) => `term ${j}`)]);
  add('readTable', {}, (data) => [asText(data)]);
  add('distributedKmeans', { k }, shardsOf);
  add('federatedKernelKmeans', { k, rounds: 2, features: 8 }, shardsOf);
  add('distributedGeek', { minSeedSize: 1 }, shardsOf);
  add('distributedRandomDecisionHashing', { classColumn: 'column 0' }, shardsOf, {
    query: (data) => (Array.isArray(data) ? data.map((row) => row.slice(1)) : data),
  });
  addOwnInput('streamingKmeans', { k, initSize: 10 });
  addOwnInput('init', {});
  addOwnInput('adjustedRandIndex normalizedMutualInformation concordanceIndex', {}, LABELS, LABELS);
  addOwnInput('vectorize', {}, ['red fish', 'blue fish', 'red and blue']);
  addOwnInput('readSvmlight', {}, asSvmlight(FORMS.sparse));
  addOwnInput('minimizeNonsmooth', {}, sumOfMagnitudes, [1, 2]);
  addOwnInput('minimizeDc', {}, sumOfSquares, sumOfMagnitudes, [1, 2]);

  const start = calls.streamingKmeans.run;
  calls.streamingKmeans.ignoresData = false;
  calls.streamingKmeans.run = async (data, options) => {
    const model = await start(data, options);
    model.partialFit(data);
    return model;
  };
  return calls;
}

/** The call of one method of what `call` returns. `pick` can choose a twin of it. */
export function methodCall(call, method, pick = (model) => model[method]) {
  const models = new Map();
  return {
    usual: method === 'partialFit' && !call.usual.k ? { labels: LABELS } : {},
    /** `fitted` is the data of the model. */
    async run(data, options, fitted = data) {
      if (!models.has(fitted)) models.set(fitted, await call.run(fitted, call.usual));
      const input = method === 'merge' ? await call.run(fitted, call.usual) : call.query(data);
      return pick(models.get(fitted))(input, options);
    },
  };
}

/** The methods of the results of `calls`, under titles such as `kmeans().predict`. */
export async function methodCalls(calls) {
  const methods = {};
  for (const [name, call] of Object.entries(calls)) {
    const result = await call.run(ROWS, call.usual).catch(() => call.run(FORMS.sparse, call.usual));
    // A model's methods are not enumerable.
    for (const field of Object.getOwnPropertyNames(result ?? {})) {
      if (typeof result[field] !== 'function') continue;
      methods[`${name}().${field}`] = methodCall(call, field);
    }
  }
  return methods;
}

/** The names that a call looks up in its options, deprecated ones too. */
export async function optionsReadBy({ run, usual }) {
  const names = new Set();
  const spy = new Proxy(usual, { get: (target, name) => (names.add(name), target[name]) });
  await run(ROWS, spy).catch(() => run(FORMS.sparse, spy));
  return [...names].filter((name) => typeof name === 'string').sort();
}

/** The options that a call lists when it is given an unknown one. No deprecated name is among them. */
export async function optionsTakenBy({ run }) {
  const { message } = await run(ROWS, { neverAnOption: 1 }).catch((error) => error);
  return /It takes (.*)\.$/.exec(message)[1].split(', ');
}
