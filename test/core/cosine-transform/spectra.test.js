import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadDataset } from '../../../bindings/core/data/dataset.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { DenseProblem } from '../../../bindings/kmeans/problem.ts';
import { findLevels } from '../../../bindings/core/cosine-transform/shape.ts';
import {
  makeSpectra,
  planTransform,
  transforming,
} from '../../../bindings/core/cosine-transform/spectra.ts';
import { cosineTransform, levelIndices } from '../../reference/cosine.js';
import { distance, squaredDistance } from '../../reference/distance.js';
import { normOf } from '../../reference/linalg.js';
import { KIND_NAMES, hardRows } from '../../support/arbitraries.js';
import { makeRows, randomRows, smoothImages } from '../../support/generate.js';
import { expectClose, inScope } from '../../support/run.js';

const colsOf = (shape) => shape.reduce((a, b) => a * b);

/** Each row's centred values, norms and levels in the data's units, and the screen's error terms. */
function transform(rows, shape) {
  return inScope(function* (scope) {
    const data = yield* loadDataset(scope, describeDense(rows, 'data'));
    const levels = findLevels(shape);
    const plan = yield* planTransform(scope, new DenseProblem(scope, data, 1).screen, levels);
    const spectra = makeSpectra(scope, plan, data.matrix);
    yield transforming(plan, spectra, rows.length);
    const { scale, origin, relativeError, normError, floor } = plan.screen.fields;
    const read = (Type, address, count) =>
      Array.from(scope.blockAt(Type, address, count).view(), (x) => x / scale);
    const centre = read(Float64Array, origin, data.cols);
    const results = rows.map((row, i) => {
      const slots = read(Float32Array, spectra.fields.data + 4 * i * plan.slots, plan.slots);
      return {
        centred: row.map((x, j) => x - centre[j]),
        norm: slots[0],
        tails: slots.slice(1, levels.sizes.length + 1),
        levels: levels.sizes.map((size, l) =>
          slots.slice(levels.starts[l], levels.starts[l] + size),
        ),
      };
    });
    return { results, relativeError, normError, floor: floor / scale };
  });
}

/** The squared lower and upper bounds after each level. */
function levelBounds(a, b) {
  let partial = 0;
  return a.levels.map((level, l) => {
    partial += squaredDistance(level, b.levels[l]);
    return [-1, 1].map((sign) => Math.sqrt(partial + (a.tails[l] + sign * b.tails[l]) ** 2));
  });
}

// Every kind of pass, primes with and without a convolution, odd numbers of lines, and channels.
const SHAPES = [
  ...[1, 2, 3, 4, 8, 15, 16, 17, 61, 67, 90, 128, 134, 257].map((length) => [1, length]),
  [70, 1],
  [28, 28],
  [5, 33],
  [67, 3],
  [9, 6, 3],
  [1, 20, 2],
];

test.each(SHAPES.map((shape) => [shape]))('%j matches the definition, and inverts', (shape) => {
  const indices = levelIndices(shape);
  const { results, normError } = transform(
    randomRows(3 + (colsOf(shape) % 3), colsOf(shape)),
    shape,
  );
  for (const { centred, norm, tails, levels } of results) {
    const exact = cosineTransform(centred, shape);
    const expected = indices.map((level) => level.map((index) => exact[index]));
    expect(levels.map((level) => level.length)).toEqual(indices.map((level) => level.length));
    expect(distance(levels.flat(), expected.flat())).toBeLessThan((normError / 2) * norm);
    const beyond = levels.map((_, l) => normOf(levels.slice(l + 1).flat()));
    expectClose([norm, ...tails], [normOf(levels.flat()), ...beyond], 4 * 2 ** -24);
    const coefficients = [];
    indices.forEach((level, l) =>
      level.forEach((index, j) => (coefficients[index] = levels[l][j])),
    );
    expect(distance(cosineTransform(coefficients, shape, true), centred)).toBeLessThan(1e-5 * norm);
  }
});

test.each([40_009, 44_100, 65_536])('a wave of %d samples has one coefficient', (length) => {
  const frequency = 12_345;
  const wave = (j) => Math.sqrt(2 / length) * Math.cos(((j + 0.5) * frequency * Math.PI) / length);
  const { results, normError } = transform(
    makeRows(2, length, (i, j) => (i ? -1 : 1) * wave(j)),
    [1, length],
  );
  const coefficients = results[0].levels.flat();
  coefficients[frequency] -= 1;
  expect(normOf(coefficients)).toBeLessThan(Math.min(normError / 2, 1e-5));
});

test('the bounds close in on the distance, level by level', () => {
  const shape = [28, 40];
  const rows = smoothImages(6, shape, { offset: 1000 });
  const [first, ...others] = transform(rows, shape).results;
  others.forEach((other, i) => {
    const exact = distance(rows[0], rows[i + 1]);
    const bounds = levelBounds(first, other);
    for (let l = 1; l < bounds.length; l++) {
      expect(bounds[l][0]).toBeGreaterThan(bounds[l - 1][0] - 1e-6 * exact);
      expect(bounds[l][1]).toBeLessThan(bounds[l - 1][1] + 1e-6 * exact);
    }
    expectClose(bounds.at(-1), [exact, exact], 1e-5);
  });
});

test('the widened bounds hold at every level on hard data', () => {
  const choices = [fc.constantFrom(...KIND_NAMES), fc.constantFrom(...SHAPES), fc.nat()];
  const property = fc.property(...choices, (kind, shape, seed) => {
    const rows = hardRows(kind, 7, colsOf(shape), seed);
    const { results, relativeError, normError, floor } = transform(rows, shape);
    return results.every((a, i) =>
      results.every((b, j) => {
        const exact = distance(rows[i], rows[j]);
        const slack = normError * a.norm + floor;
        return levelBounds(a, b).every(
          ([lower, upper]) =>
            lower * (1 - relativeError) - slack <= exact &&
            exact <= upper * (1 + relativeError) + slack,
        );
      }),
    );
  });
  fc.assert(property, { numRuns: 200 });
});
