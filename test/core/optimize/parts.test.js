import { describe, expect, it } from 'vitest';
import { SPAN_CHUNK } from '../../../bindings/generated/optimize.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { aggregationWeights } from '../../../bindings/core/optimize/aggregate.ts';
import { Metric, relatePair } from '../../../bindings/core/optimize/metric.ts';
import { VectorSpace } from '../../../bindings/core/optimize/space.ts';
import { MATRICES, times } from '../../reference/bundle.js';
import { dot } from '../../reference/linalg.js';
import { expectClose, inScope } from '../../support/run.js';

const random = new Random(1);
const draw = (size) => Array.from({ length: size }, () => random.normal());
const gramOf = (vectors) => vectors.map((v) => vectors.map((w) => dot(v, w)));

/** D v for the first of `vectors`, and all their products under D. */
function applyMetric(update, values, vectors) {
  return inScope(function* (scope) {
    const space = new VectorSpace(scope, vectors[0].length, 20);
    const store = (vector) => scope.arrayOf(Float64Array, vector);
    const pairs = [];
    for (const [i, [s, u]] of values.entries()) {
      const pair = { slot: (3 * i + 2) % 8, s: store(s), u: store(u), su: [], uu: [] };
      yield* relatePair(space, pair, pairs);
      pairs.push(pair);
    }
    const [metric, out] = [new Metric(space, update, pairs), space.allocate()];
    yield* metric.descend(out, store(vectors[0]));
    const product = out.load().map((value) => -value);
    return { product, gram: yield* metric.gram(vectors.map(store)) };
  });
}

describe('a vector against a list', () => {
  const sizes = [1, 2, 7, 8, 9, SPAN_CHUNK - 1, SPAN_CHUNK, 2 * SPAN_CHUNK + 3];
  it.each(sizes)('gives the products and the sum at length %i', (size) => {
    for (const count of [1, 3, 4, 9]) {
      const [vector, factors] = [draw(size), draw(count)];
      const others = factors.map(() => draw(size));
      inScope(function* (scope) {
        const space = new VectorSpace(scope, size, count);
        const list = others.map((other) => scope.arrayOf(Float64Array, [...other, NaN]));
        const products = yield* space.dots(scope.arrayOf(Float64Array, [...vector, NaN]), list);
        expectClose(products, times(others, vector), 1e-12, 1e-10);
        yield space.mix(list[0], factors, list);
        const sum = vector.map((_, i) => factors.reduce((all, f, k) => all + f * others[k][i], 0));
        expect([...list[0].load()]).toEqual([...sum, NaN]);
      });
    }
  });
});

describe('the metric', () => {
  // prettier-ignore
  const worked = [[[1, 0, 0], [2, 1, 0]], [[0, 1, 1], [1, 4, 3]]];

  it('matches a case worked by hand, in which SR1 maps each u to its s', () => {
    const product = (update, v) => applyMetric(update, worked, [v]).product;
    expectClose(product('bfgs', [1, 1, 1]), [0.424451, 0.150903, 0.32398], 0, 1e-6);
    expectClose(product('sr1', [1, 1, 1]), [0.5, 0, 0.5], 0, 1e-14);
    for (const [s, u] of worked) expectClose(product('sr1', u), s, 0, 1e-14);
  });

  it.each(['bfgs', 'sr1'])('equals the full %s matrix, with steps of any length', (update) => {
    for (let count = 1; count <= 7; count++) {
      const pairs = Array.from({ length: count }, (_, i) => {
        const s = draw(11).map((value) => value / 100 ** i);
        return [s, s.map((value) => value * (2 + 3 * random.uniform()))];
      });
      const vectors = [draw(11), draw(11), draw(11)];
      const mapped = vectors.map((v) => times(MATRICES[update](pairs), v));
      const { product, gram } = applyMetric(update, pairs, vectors);
      expectClose(product, mapped[0], 1e-8, 1e-10);
      expectClose(gram.flat(), mapped.map((v) => times(vectors, v)).flat(), 1e-8, 1e-10);
    }
  });

  it('is the identity where the SR1 system is singular', () => {
    expectClose(applyMetric('sr1', [worked[0], worked[0]], [[1, 2, 3]]).product, [1, 2, 3]);
  });
});

describe('aggregation', () => {
  it('matches a case worked by hand', () => {
    // prettier-ignore
    const gram = gramOf([[1, 0], [-1, 1], [0, -1]]);
    expectClose(aggregationWeights(gram, [0, 0.1, 0.2]), [13 / 30, 10 / 30, 7 / 30]);
  });

  it('is beaten by no point of a grid, even with repeated subgradients', () => {
    for (let trial = 0; trial < 100; trial++) {
      const vectors = [draw(2), draw(2), draw(2)];
      if (trial % 3 === 0) vectors[2] = vectors[0];
      const [gram, localities] = [gramOf(vectors), [0, random.uniform(), random.uniform()]];
      const cost = (l) => dot(l, times(gram, l)) + 2 * dot(l, localities);
      let least = Infinity;
      for (let i = 0; i <= 20; i++) {
        for (let j = 0; i + j <= 20; j++) {
          least = Math.min(least, cost([i / 20, j / 20, (20 - i - j) / 20]));
        }
      }
      const weights = aggregationWeights(gram, localities);
      expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
      expect(dot(weights, [1, 1, 1])).toBeCloseTo(1, 12);
      expect(cost(weights)).toBeLessThanOrEqual(least + 1e-12);
    }
  });
});
