import { randomDecisionHashing, saveModel, tfidf } from '../../bindings/index.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { rowsOf } from '../../test/support/generate.js';
import { pickRows } from '../../test/support/sparse.js';
import { readCounts, readData, readDataFile } from '../support/data.js';
import { mean } from '../support/report.js';

export const source = 'Zhang, Fan and Du 2015, Random Decision Hashing';

const SEEDS = [0, 1, 2, 3, 4];
const AS_PRINTED = { thresholds: 'zero', planeSize: 1 };

/** The share of positive-negative pairs that the scores put in order. A tie counts half. */
function areaUnderCurve(scores, isPositive) {
  const levels = new Map([...scores].sort((a, b) => a - b).map((score) => [score, [0, 0]]));
  scores.forEach((score, i) => levels.get(score)[Number(isPositive[i])]++);
  let [negatives, positives, ordered] = [0, 0, 0];
  for (const [negative, positive] of levels.values()) {
    ordered += positive * (negatives + negative / 2);
    negatives += negative;
    positives += positive;
  }
  return ordered / (negatives * positives);
}

function readColumns(name) {
  const lines = String(readDataFile(`${name}.csv.gz`))
    .trim()
    .split('\n');
  const [names, ...records] = lines.map((line) => line.split(','));
  return Object.fromEntries(names.map((name, j) => [name, records.map((record) => record[j])]));
}

/** A column for each level. A missing value has none. */
function oneHot(columns) {
  const isMissing = (value) => value === '' || value === '?';
  const levels = columns.flatMap((column) =>
    [...new Set(column)].filter((level) => !isMissing(level)).map((level) => [column, level]),
  );
  return columns[0].map((_, i) =>
    Uint8Array.from(levels, ([column, level]) => column[i] === level),
  );
}

function split(rows, labels, training) {
  const part = (...range) => ({ data: rows.slice(...range), labels: labels.slice(...range) });
  return [part(0, training), part(training)];
}

function binaryAdult() {
  const { income, ...features } = readColumns('adult');
  const columns = Object.entries(features).map(([name, column]) => {
    if (name.startsWith('capital')) return column.map((value) => Number(value) > 0);
    if (Number.isNaN(Number(column[0]))) return column;
    const sorted = Float64Array.from(column.slice(0, 32561), Number).sort();
    const cuts = [1, 2, 3, 4].map((fifth) => sorted[Math.floor((fifth * sorted.length) / 5)]);
    return column.map((value) => cuts.filter((cut) => Number(value) > cut).length);
  });
  return split(oneHot(columns), income, 32561);
}

function mushroom() {
  const columns = readColumns('mushroom');
  const kept = Object.keys(columns).filter((name) => name !== 'class' && name !== 'stalk_root');
  const rows = oneHot(kept.map((name) => columns[name]));
  const order = new Random(0).distinct(rows.length, rows.length);
  const shuffled = [rows, columns.class].map((list) => Array.from(order, (row) => list[row]));
  return split(...shuffled, rows.length - 1000);
}

/** The groups comp.* against the rest. */
function newsgroups(weigh) {
  const counts = readCounts('20newsgroups');
  const [matrix, all] = [weigh(counts), Array.from(counts.labels.keys())];
  return [all.slice(0, 11314), all.slice(11314)].map((rows) => ({
    data: pickRows(matrix, rows),
    labels: rows.map((row) => Number(counts.labels[row] >= 1 && counts.labels[row] <= 5)),
  }));
}

function auc(model, { data, labels }) {
  const scores = model.probabilities(data).data.filter((_, i) => i % 2 === 1);
  const [, positive] = model.classes;
  const isPositive = labels.map((label) => label === positive);
  return areaUnderCurve(scores, isPositive);
}

function accuracy(model, { data, labels }) {
  return model.predict(data).filter((label, i) => label === labels[i]).length / labels.length;
}

function overSeeds(score, [{ data, labels }, test], options) {
  return SEEDS.map((seed) =>
    score(randomDecisionHashing(data, { labels, seed, ...options }), test),
  );
}

function atLeast(claim, expected, scores) {
  const least = Math.min(...scores);
  const ours = `${least.toFixed(4)} to ${Math.max(...scores).toFixed(4)}`;
  return {
    claim: `${claim}, five seeds`,
    expected: `${expected} or more`,
    ours,
    holds: least >= expected,
  };
}

function reported(claim, expected, scores) {
  return { claim: `${claim}, mean of five seeds`, expected, ours: mean(scores) };
}

function mergesExactly([{ data, labels }]) {
  const like = randomDecisionHashing(data, { labels });
  const ranges = [[20000], [0, 7], [7, 20000]];
  const merged = ranges
    .map((range) =>
      randomDecisionHashing(data.slice(...range), { labels: labels.slice(...range), like }),
    )
    .reduce((sum, model) => sum.merge(model));
  const holds = saveModel(merged) === saveModel(like);
  return {
    claim: 'Algorithm 3: three shards of Adult add up to one pass',
    expected: true,
    ours: holds,
    holds,
  };
}

export function* claims() {
  const adult = binaryAdult();
  const onAdult = (options) => overSeeds(auc, adult, { bitsPerMask: 12, ...options });
  yield mergesExactly(adult);
  yield atLeast(
    `Table 1 (0.894): AUC on Adult in ${adult[0].data[0].length} binary columns`,
    0.885,
    onAdult(),
  );
  yield reported('the same with the planes as printed', 0.894, onAdult(AS_PRINTED));
  yield reported('the same with SimHash', undefined, onAdult({ hash: 'simhash' }));

  const fungi = mushroom();
  const claim = `Table 1 (1.000): AUC on Mushroom in ${fungi[0].data[0].length} columns`;
  yield atLeast(claim, 0.999, overSeeds(auc, fungi, { bitsPerMask: 10 }));

  const digits = Array.from(readData('pendigits.labels').data, Number);
  const pens = split(rowsOf(readData('pendigits')), digits, 7494);
  const onPens = (options) => overSeeds(accuracy, pens, { bitsPerMask: 12, ...options });
  yield atLeast('ten classes: accuracy on pendigits', 0.91, onPens());
  yield reported('the same with the planes as printed', undefined, onPens(AS_PRINTED));

  const counts = newsgroups((matrix) => matrix);
  const onText = (sets, mixer) => overSeeds(auc, sets, { bitsPerMask: 12, mixer });
  yield reported('AUC on 20 Newsgroups counts, comp.* or not', undefined, onText(counts));
  yield reported('the same with the mixer as printed', undefined, onText(counts, 'plain'));
  yield reported('the same on tf-idf, with the keyed mixer', undefined, onText(newsgroups(tfidf)));
}
