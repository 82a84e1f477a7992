import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeDense } from '../../bindings/core/data/input.ts';
import { loadProblem } from '../../bindings/kmeans/problem.ts';
import { denseSeedSpace } from '../../bindings/kmeans/seeding/dense-potential.ts';
import { squaredDistance } from '../reference/distance.js';
import { uniformSource } from '../support/generate.js';
import { inScope } from '../support/run.js';
import { WIDE_KINDS, wideRows } from '../support/spectra.js';

/** After seed 0, the winner among the candidates and then each row's square to its closest seed. */
function playRound(data, weights, candidates) {
  return inScope(function* (scope) {
    const problem = yield* loadProblem(scope, describeDense(data, 'data'), { k: 2, weights });
    const steps = yield* denseSeedSpace(problem).open(0, candidates.length);
    yield steps.accept(1);
    steps.slots.view().set(candidates);
    yield* steps.compare();
    const winner = yield* steps.choose();
    steps.state.set('winner', winner);
    yield steps.accept(2);
    return { winner, closest: steps.closest.load() };
  });
}

test('the candidate with the greatest gain wins, and the first of equal ones', () => {
  const shape = fc.record({
    kind: fc.constantFrom(...WIDE_KINDS),
    rows: fc.constantFrom(3, 4, 5, 127, 128, 129, 2100),
    cols: fc.constantFrom(1, 2, 7, 8, 9, 40),
    trials: fc.constantFrom(1, 2, 7, 8, 9, 32),
    spread: fc.constantFrom(0, 3, 40),
    seed: fc.nat(1e6),
  });
  const property = fc.property(shape, ({ kind, rows, cols, trials, spread, seed }) => {
    const data = wideRows(kind, rows, cols, seed);
    const uniform = uniformSource(seed);
    const weights = spread ? data.map(() => 10 ** (spread * uniform())) : undefined;
    const candidates = Array.from({ length: trials }, () => Math.floor(uniform() * rows));
    const before = data.map((row) => squaredDistance(row, data[0]));
    const after = (candidate) =>
      data.map((row, i) => Math.min(before[i], squaredDistance(row, data[candidate])));
    const gains = candidates.map((c) =>
      after(c).reduce((sum, square, i) => sum + (weights?.[i] ?? 1) * (before[i] - square), 0),
    );
    const { winner, closest } = playRound(data, weights, candidates);
    const rounding =
      1e-14 * before.reduce((sum, square, i) => sum + (weights?.[i] ?? 1) * square, 0);
    expect(gains[winner]).toBeGreaterThanOrEqual(Math.max(...gains) - rounding);
    expect(candidates.indexOf(candidates[winner])).toBe(winner);
    const expected = after(candidates[winner]);
    expect(
      closest.findIndex((square, i) => !(Math.abs(square - expected[i]) <= 1e-13 * square)),
    ).toBe(-1);
  });
  fc.assert(property, { numRuns: 250 });
});
