import { expect, test } from 'vitest';
import {
  COUNT_CACHE_BYTES,
  SKETCH_BYTES,
  WORD_BYTES,
  countValues,
  drawWeighted,
  scoreSketches,
  weighScores,
} from '../../../bindings/generated/fastex.ts';
import {
  PRIORS,
  columnSums,
  digamma,
  hammingDistance,
  logJoint,
  signOf,
} from '../../reference/fastex.js';
import { dot } from '../../reference/linalg.js';
import { openChain } from '../../support/chain.js';
import { makeRows, uniformSource } from '../../support/generate.js';
import { expectClose, inScope } from '../../support/run.js';

const range = (count, value) => Array.from({ length: count }, (_, i) => value(i));

/** Row 0 has more words than one batch of terms, and the last 40 words are rare. */
function documents(rows) {
  const uniform = uniformSource(rows);
  const count = (i, j) =>
    uniform() < (i === 0 ? 1 : j < 40 ? 0.2 : 0.02) ? 1 + Math.floor(12 * uniform() ** 6) : 0;
  return makeRows(rows, 80, count);
}

const bitOf = (code, p) => (code[p >> 3] >> (p & 7)) & 1;

function clusterCode(scope, { codes, codeBytes }, c) {
  return scope.blockAt(Uint8Array, codes + 16 * c, codeBytes).load();
}

function directionsOf(scope, { words }) {
  const lanes = range(80, (j) => scope.blockAt(Uint16Array, words + j * WORD_BYTES, 8).load());
  return range(128, (p) => lanes.map((signs) => signOf(signs, p)));
}

test.each(['multinomial', 'poisson'])(
  'after 10,000 moves the %s caches equal a rebuild',
  (family) =>
    inScope(function* (scope) {
      const [rows, k] = [documents(200), 70];
      const options = { k, family, ...PRIORS, countPrior: 3, ratePrior: 9 };
      const { chain, mixture } = yield* openChain(scope, rows, options);
      for (let sweep = 0; sweep < 2000 && chain.moves < 10_000; sweep++) yield* chain.sweep();
      expect(chain.moves).toBeGreaterThanOrEqual(10_000);
      const { labels } = chain;
      const counts = range(k, (c) =>
        columnSums(
          rows.filter((_, i) => labels[i] === c),
          80,
        ),
      );
      expect([...(yield* mixture.read()).sums.data]).toEqual(counts.flat());

      const { caches, sketches } = mixture.hasher.fields;
      const unit = mixture.hasher.read('unit');
      const theta = family === 'poisson' ? digamma : Math.log;
      const directions = directionsOf(scope, mixture.mixture.fields);
      counts.forEach((own, c) => {
        const levels = own.map((n) => Math.round((theta(3 + n) - theta(3)) / unit));
        const projections = directions.map((w) => dot(w, levels) | 0);
        expect([...scope.blockAt(Int32Array, caches + c * COUNT_CACHE_BYTES, 128).view()]).toEqual(
          projections,
        );
        const code = clusterCode(scope, sketches.fields, c);
        expect(range(128, (p) => bitOf(code, p))).toEqual(projections.map((x) => Number(x > 0)));
        const norm = scope.blockAt(Float32Array, sketches.fields.norms + 4 * c, 1).view();
        expectClose(norm, [unit * Math.hypot(...levels)], 1e-6);
      });
      rows.forEach((row, i) => {
        const code = scope.blockAt(Uint8Array, sketches.fields.rows + i * SKETCH_BYTES, 16).view();
        expect(range(128, (p) => bitOf(code, p))).toEqual(
          directions.map((w) => Number(dot(w, row) > 0)),
        );
      });
    }),
);

test.each([
  [1, 8],
  [15, 24],
  [16, 32],
  [17, 40],
  [50, 128],
])(
  // prettier-ignore
  'the scores of %i clusters at %i bits are those of equations 14 and 15',
  (k, bits) => {
    const rows = documents(60);
    for (const proposal of ['tempered', 'bound']) {
      inScope(function* (scope) {
        const { chain, mixture } = yield* openChain(scope, rows, { k, bits, proposal });
        const { sketches } = mixture.hasher.fields;
        const directions = directionsOf(scope, mixture.mixture.fields).slice(0, bits);
        const scores = scope.array(Float32Array, 64);
        scope.call(scoreSketches, sketches, 1, scores);
        const query = scope
          .blockAt(Uint8Array, sketches.fields.rows + SKETCH_BYTES, bits / 8)
          .load();
        const expected = range(k, (c) => {
          const own = rows.filter((_, i) => chain.labels[i] === c);
          const counts = columnSums(own, 80);
          const total = counts.reduce((a, b) => a + b) + 8;
          const known = proposal === 'bound' ? 0 : Math.log(0.1 / total);
          const hashed = counts.map((n) => Math.log((n + 0.1) / total) - known);
          const code = clusterCode(scope, sketches.fields, c);
          const isWrong = (w, p) =>
            Math.abs(dot(w, hashed)) > 0.05 && bitOf(code, p) !== Number(dot(w, hashed) > 0);
          expect(directions.some(isWrong)).toBe(false);
          const margin = proposal === 'bound' ? Math.sqrt(Math.log(k / 1e-4) / (2 * bits)) : 0;
          const z = Math.max(hammingDistance(query, code) / bits - margin, 0);
          const product = Math.hypot(...hashed) * Math.hypot(...rows[1]) * Math.cos(Math.PI * z);
          return product + known * rows[1].reduce((a, b) => a + b) + Math.log(own.length + 1);
        });
        expectClose(scores.part(0, k).view(), expected, 1e-3, 0.1);
      });
    }
  },
);

test.each([1, 7, 8, 9, 41])('exact values for %i clusters are ratios of the joint', (k) => {
  const rows = documents(45);
  for (const family of ['multinomial', 'poisson']) {
    inScope(function* (scope) {
      const options = { k, family, ...PRIORS, proposal: 'exact' };
      const { chain, mixture } = yield* openChain(scope, rows, options);
      const [values, work] = [scope.array(Float64Array, 48), scope.array(Float64Array, 128)];
      scope.call(countValues, mixture.mixture, 0, values, work);
      const before = logJoint(rows, chain.labels, options) - Math.log(k * PRIORS.weightPrior + 45);
      const expected = range(
        k,
        (c) => logJoint([...rows, rows[0]], [...chain.labels, c], options) - before,
      );
      expectClose(values.part(0, k).view(), expected, 1e-9);
    });
  }
});

test.each([1, 15, 16, 17, 70])('draws from %i scores follow their softmax', (k) =>
  // eslint-disable-next-line require-yield
  inScope(function* (scope) {
    const given = range(k, (c) => (c % 5 === 4 ? -1e4 : 500 + 3 * Math.sin(c)));
    const scores = scope.arrayOf(
      Float32Array,
      range(80, (c) => given[c] ?? -Infinity),
    );
    const [weights, totals] = [scope.array(Float32Array, 80), scope.array(Float32Array, 10)];
    const total = scope.call(weighScores, scores, k, 0.5, weights, totals);
    const draws = new Array(k).fill(0);
    for (let i = 0; i < 2000; i++) draws[scope.call(drawWeighted, weights, totals, k, i / 2000)]++;
    const expected = given.map(
      (score) => (2000 * Math.exp((score - Math.max(...given)) / 2)) / total,
    );
    expectClose(draws, expected, 1e-4, 1);
    expect(draws.filter((count, c) => c % 5 === 4 && count > 0)).toEqual([]);
  }),
);
