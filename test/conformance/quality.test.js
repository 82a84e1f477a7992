// With its default options, every fit does about as well on awkward data as on plain data, or warns.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import * as centroidal from '../../bindings/index.ts';
import * as distributed from '../../bindings/edge/distributed/index.ts';
import { rowsOf } from '../support/generate.js';
import { writeIn } from '../support/process.js';
import { toCsr } from '../support/sparse.js';
import { VARIANTS, plainData, scatterOf } from './awkward-data.js';
import { FITS } from './fits.js';

const { kmeans } = centroidal;

/** A fit is judged by the scatter of the plain rows about the means of its labels. */
const MOST_OVER_TRUTH = 1.1;
const MOST_OVER_PLAIN = 1.5;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-quality-'));
afterAll(() => fs.rmSync(folder, { recursive: true }));

/** `run` gives `labels` and any `warnings`. `exempt` has the reason for each variant that it skips. */
function fit(name, title = '', { options, run, count = 400, k = 4, exempt = {} } = {}) {
  const takesWeights = FITS.some((entry) => entry.name === name && entry.weights);
  return {
    name,
    title: `${name} ${title}`.trim(),
    run: run ?? (({ rows, k, weights }) => centroidal[name](rows, { k, weights, ...options })),
    plain: plainData(count, k),
    exempt: { ...(takesWeights ? {} : { 'fractional weights': 'it refuses weights' }), ...exempt },
  };
}

const because = (reason, ...variants) => Object.fromEntries(variants.map((it) => [it, reason]));
const withoutK = (name) => ({ run: ({ rows }) => centroidal[name](rows) });
const withLabels = (model, rows) => ({ labels: model.predict(rows), warnings: model.warnings });
const asSparse = (name) => ({
  run: ({ rows, k, weights }) => centroidal[name](toCsr(rows), { k, weights }),
});

function inShards(name, optionsOf = (k) => ({ k })) {
  async function run({ rows, k }) {
    const halves = [rows.slice(0, rows.length >> 1), rows.slice(rows.length >> 1)];
    const header = rows[0].map((_, j) => `x${j}`);
    const files = halves.map((half, i) =>
      writeIn(folder, `${i}.csv`, [header, ...half].join('\n')),
    );
    return withLabels(await distributed[name](files, optionsOf(k)), rows);
  }
  return fit(name, '', { run });
}

function stream({ rows, k, weights }) {
  const model = centroidal.streamingKmeans({ k });
  for (let first = 0; first < rows.length; first += 256) {
    const part = (list) => list?.slice(first, first + 256);
    model.partialFit(part(rows), { weights: part(weights) });
  }
  return withLabels(model, rows);
}

/** Each row's cluster is the value to learn. */
function regress({ rows, truth }) {
  const data = { left: rows, right: [[0]], pairs: rows.map((_, i) => [i, 0]) };
  const model = centroidal.sparsePkl({ ...data, labels: truth });
  return { labels: model.predict(data).map(Math.round), warnings: model.warnings };
}

const BY_DIRECTION = because('it changes the directions', 'a large offset');
const OF_COUNTS = because(
  'the rows are counts',
  'a large offset',
  'a tiny scale',
  'a huge scale',
  'one huge cell, and a cluster to spare',
);
const MANY = { count: 6000 };

const ENTRIES = [
  fit('kmeans'),
  fit('kmeans', 'refined', { options: { refine: true } }),
  fit('kmeans', 'of sparse rows', asSparse('kmeans')),
  fit('seedCentroids', '', {
    run({ rows, k, weights }) {
      const init = centroidal.seedCentroids(rows, { k, weights });
      return kmeans(rows, { k, init, maxIterations: 0 });
    },
  }),
  fit('sphericalKmeans', '', { exempt: BY_DIRECTION }),
  fit('approximateKmeans', '', { count: 10_000, k: 100 }),
  fit('miniBatchKmeans', '', MANY),
  fit('miniBatchKmeans', 'of sparse rows', { ...asSparse('miniBatchKmeans'), ...MANY }),
  fit('streamingKmeans', '', { run: stream, ...MANY }),
  fit('rpkm', '', MANY),
  fit('bwkm', '', MANY),
  fit('selectFeatures'),
  fit('learningAugmented', '', {
    run: ({ rows, truth }) =>
      centroidal.learningAugmented(rows, {
        labels: truth.map((c, i) => (i % 41 === 7 ? truth[i - 1] : c)),
      }),
  }),
  fit('divisiveClustering'),
  fit('piecemealPddp'),
  fit('piecemealKmeans'),
  fit('quickMeans'),
  fit('cellSearch', '', {
    run({ rows, k, truth }) {
      const index = centroidal.cellSearch(rows, { model: kmeans(rows, { k }) });
      // The first is the row itself.
      const { indices } = index.search(rows, { k: 2 });
      return { labels: truth.map((own, i) => truth[indices[2 * i + 1]] ?? own) };
    },
  }),
  fit('nystroem', '', {
    run({ rows, k }) {
      const map = centroidal.nystroem(rows, { model: kmeans(rows, { k: 20 }) });
      return kmeans(rowsOf(map.transform(rows)), { k, restarts: 5 });
    },
  }),
  fit('spectralClustering'),
  fit('spectralClustering', 'gaussian', { options: { affinity: 'gaussian' } }),
  fit('kernelKmeans'),
  fit('kernelKmeans', 'of many rows', MANY),
  fit('competitiveLearning'),
  fit('competitiveLearning', 'of many rows', { count: 2400 }),
  fit('globalKmeans'),
  fit('clustSplitter'),
  fit('incrementalClustering'),
  fit('selfOrganizingMap', '', withoutK('selfOrganizingMap')),
  fit('modifiedSom', '', { ...withoutK('modifiedSom'), count: 1200 }),
  fit('recursiveSom', '', {
    run: ({ rows }) =>
      withLabels(centroidal.recursiveSom([rows.slice(0, 200), rows.slice(200)]), rows),
  }),
  fit('sparsePkl', '', { run: regress, count: 200 }),
  fit('fastEx', 'gaussian', { options: { family: 'gaussian' } }),
  fit('fastEx', 'diagonal', { options: { family: 'diagonal-gaussian' } }),
  fit('fastEx', 'of counts', {
    run({ rows, k }) {
      const counts = rows.map((row) => row.map((x) => Math.round(3 * Math.abs(x))));
      return centroidal.fastEx(counts, { k });
    },
    exempt: OF_COUNTS,
  }),
  fit('geek', '', withoutK('geek')),
  fit('randomDecisionHashing', '', {
    run: ({ rows, truth }) =>
      withLabels(centroidal.randomDecisionHashing(rows, { labels: truth }), rows),
  }),
  fit('chooseK', '', {
    run({ rows }) {
      const { k, warnings } = centroidal.chooseK(rows);
      return { labels: kmeans(rows, { k, refine: true }).labels, warnings };
    },
  }),
  inShards('distributedKmeans'),
  inShards('distributedGeek', () => ({})),
  inShards('federatedKernelKmeans'),
];

/** These give no answer about a table's rows. */
const NOT_OF_ROWS = {
  palm4msa: 'it factorises a matrix',
  recursiveSomClassifier: 'its rows are images, whose pixels are clipped to black and white',
};

test('every fit is here, or has a reason not to be', () => {
  const listed = [...ENTRIES.map(({ name }) => name), ...Object.keys(NOT_OF_ROWS)];
  expect(FITS.filter(({ name }) => !listed.includes(name))).toEqual([]);
  for (const { exempt } of ENTRIES)
    expect(Object.keys(VARIANTS)).toEqual(expect.arrayContaining(Object.keys(exempt)));
});

describe.each(ENTRIES)('$title', ({ run, plain, exempt }) => {
  let usual;
  beforeAll(async () => {
    const { labels, warnings = [] } = await run(plain);
    usual = { scatter: scatterOf(plain.rows, labels), codes: warnings.map(({ code }) => code) };
  });

  test('plain data gets its answer, and no warning of a fault', () => {
    expect(usual.scatter / scatterOf(plain.rows, plain.truth)).toBeLessThan(MOST_OVER_TRUTH);
    expect(usual.codes.filter((code) => code !== 'MANY_CLUSTERS')).toEqual([]);
  });

  test.each(Object.keys(VARIANTS).filter((name) => !exempt[name]))('%s', async (name) => {
    const data = VARIANTS[name](plain);
    const { labels, warnings = [] } = await run(data);
    const excuses = warnings.filter(
      ({ code }) => !usual.codes.includes(code) && !(data.mustFit && code === 'OUTLIER_CLUSTERS'),
    );
    const own = plain.rows.map((_, i) => labels[data.places?.[i] ?? i]);
    const ratio = scatterOf(plain.rows, own) / usual.scatter;
    const isMixed =
      data.apart > 0 && labels.slice(-data.apart).some((label) => own.includes(label));
    const isGood = ratio < MOST_OVER_PLAIN && !isMixed;
    expect(isGood || excuses.length > 0, `${ratio} times the scatter; mixed: ${isMixed}`).toBe(
      true,
    );
  });
});
