import { parse } from 'csv-parse/sync';
import { encode } from '../../bindings/methods/geek/coding.ts';
import { describeGeekData } from '../../bindings/methods/geek/rows.ts';
import { geek, kmeans, loadModel, saveModel } from '../../bindings/index.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';
import { farBlobs, noisySets, purity, setsAsCsr } from '../../test/support/geek.js';
import { readData, readDataFile } from '../support/data.js';
import { figure, mean } from '../support/report.js';

export const source =
  'Luo, Huang and Tung, "A generic distributed clustering framework for massive data", 2021';

const SEEDS = [0, 1, 2, 3, 4];

const countOf = ({ sizes }) => sizes.length;
const range = (values) => `${figure(Math.min(...values))} to ${figure(Math.max(...values))}`;

function readRecords(name) {
  const cast = (cell) => (cell === '' || cell === '?' ? null : isNaN(cell) ? cell : Number(cell));
  return parse(readDataFile(`${name}.csv.gz`), { from: 2 }).map((row) => row.map(cast));
}

function codesOf(data, coding) {
  function* work(scope) {
    const rows = yield* describeGeekData(data, {}).load(scope);
    const { values, cols } = yield* encode(scope, rows, coding);
    const codes = values.load();
    return Array.from({ length: rows.rows }, (_, i) => [
      ...codes.subarray(i * cols, (i + 1) * cols),
    ]);
  }
  return drive({ options: {}, work });
}

const countEqual = (a, b) => a.filter((code, j) => code === b[j]).length;

/** The labels and the mean distance, with as many random rows as the fit has modes. */
function fromRandomRows(data, fit) {
  const saved = JSON.parse(saveModel(fit));
  const codes = codesOf(data, saved.coding);
  const modes = [...new Random(1).distinct(countOf(fit), codes.length)].map((row) => codes[row]);
  const labels = loadModel(JSON.stringify({ ...saved, modes })).predict(data);
  const equal = codes.map((row, i) => countEqual(row, modes[labels[i]]));
  return { labels, distance: mean(equal.map((e) => 1 - e / (2 * codes[0].length - e))) };
}

function* denseClaims() {
  const data = farBlobs({ clusters: 100, each: 100, cols: 32 });
  for (const partitions of [1, 2, 4]) {
    const fit = geek(data, { buckets: 100, partitions });
    const claim = `100 blobs, ${partitions} partitions: squared error (k = ${countOf(fit)})`;
    yield {
      claim,
      expected: 'under 320000',
      ours: Math.round(fit.inertia),
      holds: fit.inertia < 3.2e5,
    };
    if (partitions > 1) continue;
    const { inertia } = kmeans(data, { k: countOf(fit), maxIterations: 0 });
    yield {
      claim: 'as many k-means++ seeds',
      expected: 'more',
      ours: Math.round(inertia),
      holds: inertia > fit.inertia,
    };
  }
}

function* setClaims() {
  const pair = setsAsCsr([0, 50].map((first) => Array.from({ length: 100 }, (_, i) => first + i)));
  const random = new Random(0);
  const draw = () => countEqual(...codesOf(pair, { sketchSize: 400, salt: random.bits() })) / 400;
  const share = mean(Array.from({ length: 500 }, draw));
  yield {
    claim: 'DOPH: places where two sets agree',
    expected: 1 / 3,
    ours: share,
    holds: Math.abs(share - 1 / 3) < 0.005,
  };

  const sets = setsAsCsr(noisySets({ clusters: 50, each: 60 }));
  const fits = SEEDS.map((seed) => geek(sets, { seed }));
  const counts = fits.map(countOf);
  const purityOf = ({ labels }) => purity(labels, (row) => row % 50);
  const least = Math.min(...fits.map(purityOf));
  yield {
    claim: '50 prototypes of sets: k',
    expected: '50 to 65',
    ours: range(counts),
    holds: counts.every((k) => k >= 50 && k <= 65),
  };
  yield { claim: 'their purity', expected: '0.99 or more', ours: least, holds: least >= 0.99 };
  yield {
    claim: 'with random sets as seeds',
    expected: 0.72,
    ours: purityOf(fromRandomRows(sets, fits[0])),
  };
}

function* recordClaims() {
  const mushrooms = readRecords('mushroom');
  const traits = mushrooms.map((row) => row.slice(1));
  const fits = SEEDS.map((seed) => geek(traits, { seed }));
  const purities = fits.map(({ labels }) => purity(labels, (row) => mushrooms[row][0]));
  yield {
    claim: 'Mushroom: purity',
    expected: '0.99 or more',
    ours: range(purities),
    holds: Math.min(...purities) >= 0.99,
  };
  yield { claim: 'Mushroom: k', expected: '316 to 397', ours: range(fits.map(countOf)) };

  const adults = readRecords('adult')
    .slice(0, 10_000)
    .map((row) => row.slice(0, -1));
  const runs = SEEDS.map((seed) => geek(adults, { seed }));
  const k = mean(runs.map(countOf));
  const ours = mean(runs.map(({ inertia }) => inertia / adults.length));
  const random = mean(runs.map((fit) => fromRandomRows(adults, fit).distance));
  yield {
    claim: 'Adult, 10,000 rows: mean k',
    expected: 'about 240',
    ours: k,
    holds: Math.abs(k - 240) <= 60,
  };
  yield {
    claim: 'its mean distance',
    expected: 'about 0.34',
    ours,
    holds: Math.abs(ours - 0.34) <= 0.02,
  };
  yield {
    claim: 'with random rows as modes',
    expected: 'more, about 0.35',
    ours: random,
    holds: random > ours,
  };
}

/** The paper's smaller radii are on a million rows and more. They do not hold here. */
function* radiusClaims() {
  const data = readData('pendigits');
  const fit = geek(data, { buckets: 10 });
  const k = countOf(fit);
  const seeded = kmeans(data, { k, maxIterations: 0 });
  const distances = seeded.transform(data).data;
  const radii = new Array(k).fill(0);
  seeded.labels.forEach((c, row) => (radii[c] = Math.max(radii[c], distances[row * k + c])));
  yield {
    claim: `pendigits, k = ${k}: mean radius, against k-means++ seeds`,
    expected: mean(radii),
    ours: mean(fit.radii),
  };
  yield {
    claim: 'its squared error in millions, against the same',
    expected: seeded.inertia / 1e6,
    ours: fit.inertia / 1e6,
  };
}

export function* claims() {
  yield* denseClaims();
  yield* setClaims();
  yield* recordClaims();
  yield* radiusClaims();
}
