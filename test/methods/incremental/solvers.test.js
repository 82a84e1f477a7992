import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { toRows } from '../../../bindings/core/data/dense.ts';
import { Assigner } from '../../../bindings/methods/incremental/assigner.ts';
import {
  discreteGradient,
  minimizeByDiscreteGradients,
} from '../../../bindings/methods/incremental/multistart/discrete-gradient.ts';
import { leastNormWeights } from '../../../bindings/methods/incremental/multistart/least-norm.ts';
import {
  LocalObjective,
  along,
  dot,
} from '../../../bindings/methods/incremental/multistart/objective.ts';
import { SetCentres } from '../../../bindings/methods/incremental/multistart/set-centres.ts';
import { keepApart } from '../../../bindings/methods/incremental/trials.ts';
import {
  NORMS,
  assign,
  distance,
  judge,
  meanOf,
  medianOf,
  smoothed,
} from '../../reference/incremental.js';
import { sum } from '../../reference/linalg.js';
import { randomRows } from '../../support/generate.js';
import { flat, openFrame, stageAt } from '../../support/incremental.js';
import { expectClose, inScope } from '../../support/run.js';

const SHAPES = [
  [3, 1],
  [7, 3],
  [8, 4],
  [9, 5],
  [421, 3],
];

const wholeRows = (...shape) =>
  randomRows(...shape).map((row) => row.map((x) => Math.round(3 * x)));

/** Runs `work` on the problem of three centres, and on that of one beside two that stand still. */
function onBothProblems(norm, rows, work) {
  const weights = rows.map((_, i) => (i + 1) % 4);
  const centres = randomRows(3, rows[0].length, 5);
  inScope(function* (scope) {
    const frame = yield* openFrame(scope, rows, norm, weights);
    yield* stageAt(frame, flat(centres.slice(1)));
    const caps = assign(norm, rows, centres.slice(1)).distances;
    const open = (address) => new LocalObjective(scope, frame.points, sum(weights), address);
    yield* work(open(0), flat(centres), { weights });
    yield* work(open(frame.assigner.distances), flat([centres[0]]), { weights, caps });
  });
}

describe.each(NORMS)('in %s', (norm) => {
  test.each(SHAPES)('gains and the centres of sets are the plain ones, %i x %i', (count, cols) => {
    const [rows, centres] = [wholeRows(count, cols), wholeRows(2, cols, 2)];
    const trials = [...wholeRows(9, cols, 3), centres[0]];
    const weights = rows.map((_, i) => (i + 1) % 3);
    const centreOf = norm === 'l2' ? meanOf : medianOf;
    const { distances: caps, labels, objective } = assign(norm, rows, centres, { weights });
    const judged = trials.map((trial) => judge(norm, rows, caps, weights, trial, centreOf));
    const ofClusters = centres.map((centre, c) => {
      const own = weights.map((weight, i) => weight * (labels[i] === c));
      return sum(own) > 0 ? centreOf(rows, own) : centre;
    });
    inScope(function* (scope) {
      const frame = yield* openFrame(scope, rows, norm, weights);
      const sets = yield* SetCentres.prepare(frame);
      const moved = yield* sets.ofClusters(frame.assigner, flat(centres));
      expectClose(moved, ofClusters.flat(), 1e-12, 1e-14);
      const { gains } = yield* sets.trials.score(flat(trials));
      expect([...gains]).toEqual(judged.map(({ gain }) => gain));
      const expected = judged.flatMap(({ centre }) => centre);
      expectClose(yield* sets.ofTrials(flat(trials)), expected, 1e-12, 1e-14);
      const capped = new Assigner(scope, frame.points, frame.assigner.distances);
      expect((yield* capped.assign(flat([trials[0]]))) + gains[0]).toBe(objective);
    });
  });

  test('thinning keeps each row that is apart from those kept before', () => {
    const rows = wholeRows(200, 3);
    const kept = [];
    rows.forEach((row, i) => kept.every((o) => distance(norm, row, rows[o]) > 2) && kept.push(i));
    inScope(function* (scope) {
      const { points } = yield* openFrame(scope, rows, norm);
      expect([...(yield* keepApart(scope, points, flat(rows), 2))]).toEqual(kept);
      expect([...(yield* keepApart(scope, points, flat(rows), 2, 9))]).toEqual(kept.slice(0, 9));
    });
  });

  test.each(SHAPES)('the smoothed objective has its gradient, %i x %i', (count, cols) => {
    const rows = randomRows(count, cols);
    onBothProblems(norm, rows, function* (objective, centres, options) {
      const plain = (point) => smoothed(norm, rows, toRows(point, cols), 0.1, options);
      const { value, slopes } = yield* objective.smoothed(centres, 0.1);
      expectClose([value], [plain(centres)]);
      const differences = centres.map(
        (x, i) => (plain(centres.with(i, x + 1e-6)) - plain(centres.with(i, x - 1e-6))) / 2e-6,
      );
      expectClose(slopes, differences, 1e-6, 1e-8 * count);
      if (norm !== 'l2') return;
      // Each ramp lies above its kink by no more than half the width.
      const below = ((yield* objective.exact(centres)) - value) / objective.mass;
      expect(below).toBeGreaterThan(options.caps ? 0 : 0.05);
      expect(below).toBeLessThanOrEqual(options.caps ? 0.05 : 0.15);
    });
  });

  test.each([1e-25, 1e-15, 1e19, 1e25])('smoothing is the same in units of %d', (unit) => {
    const [rows, centres] = [randomRows(21, 3), flat(randomRows(3, 3, 5))];
    const power = norm === 'l2' ? 2 : 1;
    const [plain, scaled] = [1, unit].map((scale) =>
      inScope(function* (scope) {
        const { points } = yield* openFrame(
          scope,
          rows.map((row) => row.map((x) => scale * x)),
          norm,
        );
        const objective = new LocalObjective(scope, points, rows.length);
        const { value, slopes } = yield* objective.smoothed(
          centres.map((x) => scale * x),
          0.1 * scale ** power,
        );
        return [value, ...slopes.map((slope) => slope * scale)].map((x) => x / scale ** power);
      }),
    );
    expectClose(scaled, plain, 1e-12);
  });

  test.each(SHAPES)('a discrete gradient is that of full evaluations, %i x %i', (count, cols) => {
    const rows = randomRows(count, cols);
    onBothProblems(norm, rows, function* (objective, centres, options) {
      const plain = (point) => assign(norm, rows, toRows(point, cols), options).objective;
      const raw = flat(randomRows(1, centres.length, 9));
      const direction = raw.map((value) => value / Math.hypot(...raw));
      const largest = raw.findIndex((x) => Math.abs(x) === Math.max(...raw.map(Math.abs)));
      const value = plain(centres);
      // With the long step, rows change their centre along the way.
      for (const step of [1e-6, 0.2]) {
        const found = yield* discreteGradient(objective, { centres, value }, direction, 0.5, step);
        const point = along(centres, 0.5, direction);
        expectClose([0.5 * dot(found, direction)], [plain(point) - value], 1e-9, 1e-12);
        const expected = found.map((own, i) => {
          if (i === largest) return own;
          const before = plain(point);
          point[i] += step;
          return (plain(point) - before) / step;
        });
        expectClose(found, expected, 1e-9, (1e-14 * value) / step);
      }
    });
  });

  test('the discrete gradient method never rises', () => {
    onBothProblems(norm, randomRows(40, 3), function* (objective, centres) {
      const values = [];
      for (let steps = 0; steps < 12; steps++) {
        values.push((yield* minimizeByDiscreteGradients(objective, centres, 1, steps)).value);
      }
      expect(values).toEqual(values.toSorted((a, b) => b - a));
      expect(values.at(-1)).toBeLessThan(values[0]);
    });
  });
});

describe('the point of least norm', () => {
  const shortest = (vectors) => {
    const weights = leastNormWeights(vectors.map((a) => vectors.map((b) => dot(a, b))));
    expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
    expectClose([sum(weights)], [1]);
    return meanOf(vectors, weights);
  };

  test('worked by hand', () => {
    expectClose(shortest(toRows([1, 0, 0, 1], 2)), [0.5, 0.5]);
    expectClose(shortest(toRows([1, 0, -1, 1, 0, -1], 2)), [0, 0], 0, 1e-15);
  });

  test('has no vector on its near side, even among equal ones', () => {
    const vector = fc.array(fc.integer({ min: -2, max: 3 }), { minLength: 3, maxLength: 3 });
    const property = fc.property(fc.array(vector, { minLength: 1, maxLength: 10 }), (vectors) => {
      const point = shortest(vectors);
      return vectors.every((other) => dot(other, point) >= dot(point, point) - 1e-9);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
