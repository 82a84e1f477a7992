import { describe, expect, it } from 'vitest';
import { kmeans, minimizeDc, minimizeNonsmooth } from '../../../bindings/index.ts';
import { BUNDLE_DEFAULTS, minimizeBundle } from '../../../bindings/core/optimize/bundle.ts';
import { minimizeDifference } from '../../../bindings/core/optimize/difference.ts';
import {
  CHAINED,
  CHAINED_OPTIONS,
  CLASSIC,
  errorOn,
  sparseProjection,
} from '../../support/nonsmooth.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

const { LQ } = CHAINED;
const TARGET = [3, -0.5, 2, 0.2, -4, 1];
const PROJECTION = sparseProjection(TARGET, 3, 5);

function absolute(x, subgradient) {
  return x.reduce((sum, value, i) => {
    subgradient[i] = Math.sign(value - i);
    return sum + Math.abs(value - i);
  }, 0);
}

/** The start and every step of a run on one function, or on the difference of two. */
function trace(functions, start, settings) {
  return inScope(function* (scope) {
    const view = (vector) => vector.view();
    const parts = functions.map(
      (own) =>
        function* (point, subgradient) {
          yield;
          return own(view(point), view(subgradient).fill(0));
        },
    );
    const [first, second = 0] = functions.map((own) => own(start, [...start]));
    const steps = [{ kind: 'start', point: start, value: first - second }];
    const onStep = (step) => steps.push({ ...step, point: [...view(step.point)] });
    const all = { ...BUNDLE_DEFAULTS, algorithm: 'lmb-dca', ...settings, onStep };
    const rest = [scope.arrayOf(Float64Array, start), start.length, all];
    if (parts.length === 1) yield* minimizeBundle(scope, parts[0], ...rest);
    else yield* minimizeDifference(scope, parts, ...rest);
    return steps;
  });
}

describe('minimizeNonsmooth', () => {
  it.each(Object.keys(CHAINED))('solves chained %s in 1,000 variables', (name) => {
    const { objective, start, minimum } = CHAINED[name];
    const result = minimizeNonsmooth(objective, Array(1000).fill(start), CHAINED_OPTIONS);
    expectClose([result.value], [minimum(1000)], 1e-3);
    expect(result.stats.nullSteps).toBeGreaterThan(0);
    expect(result.stats.seriousSteps + result.stats.nullSteps).toBe(result.iterations);
  });

  it('falls at every serious step of a monotone search, and stays at every null step', () => {
    const steps = trace([LQ.objective], Array(20).fill(LQ.start), { history: 1 });
    expect(new Set(steps.map(({ kind }) => kind))).toEqual(new Set(['start', 'serious', 'null']));
    steps.slice(1).forEach(({ kind, point, value }, i) => {
      if (kind === 'null') expect(point).toEqual(steps[i].point);
      else expect(value).toBeLessThan(steps[i].value);
    });
  });

  it('returns the best point that it met, wherever it is cut short', () => {
    for (let maxIterations = 0; maxIterations < 30; maxIterations++) {
      let lowest = Infinity;
      const watched = (x, subgradient) => {
        const value = LQ.objective(x, subgradient);
        lowest = Math.min(lowest, value);
        return value;
      };
      const result = minimizeNonsmooth(watched, Array(20).fill(LQ.start), { maxIterations });
      expect(result).toMatchObject({ value: lowest, iterations: maxIterations, converged: false });
      expect(LQ.objective(result.point, new Float64Array(20))).toBe(lowest);
    }
  });

  it('stops at once on a zero subgradient', () => {
    const result = minimizeNonsmooth(absolute, [0, 1], { tolerance: 0 });
    expect(result).toMatchObject({ value: 0, iterations: 0, reason: 'stationary' });
  });

  it.each([NaN, Infinity, -Infinity])('steps back from a value of %d', (outside) => {
    const barrier = ([x], subgradient) => {
      subgradient[0] = 100 - 1 / x;
      return x > 0 ? 100 * x - Math.log(x) : outside;
    };
    expectClose(minimizeNonsmooth(barrier, [1]).point, [0.01], 1e-3);
    const wall = ([x], subgradient) => ((subgradient[0] = 1), x < 0 ? outside : x);
    expect(minimizeNonsmooth(wall, [0])).toMatchObject({ value: 0, reason: 'stuck' });
  });

  it('gives the same bits on two threads and by async, which copies the start', async () => {
    const start = new Float64Array(20_000).fill(0.5);
    const alone = minimizeNonsmooth(absolute, start, { maxIterations: 40, threads: 1 });
    const promise = minimizeNonsmooth.async(absolute, start, { maxIterations: 40, threads: 2 });
    start.fill(NaN);
    expectClose((await promise).point, alone.point, 0);
  });

  it('lets the objective call the library', () => {
    const nested = (x, subgradient) => kmeans([0, 2], { k: 1 }).inertia + absolute(x, subgradient);
    expectClose([minimizeNonsmooth(nested, [5]).value], [2], 1e-5);
  });

  it('can be cancelled', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort('enough') };
    await expect(minimizeNonsmooth.async(absolute, [9, 9], options)).rejects.toBe('enough');
  });

  it('refuses bad input', () => {
    expectError(() => minimizeNonsmooth([1], absolute), 'INVALID_DATA', /objective must be a func/);
    expectError(() => minimizeNonsmooth(absolute, 1), 'INVALID_DATA', /start must be an array/);
    expectError(() => minimizeNonsmooth(absolute, []), 'INVALID_DATA', /empty/);
    expectError(() => minimizeNonsmooth(absolute, [1, NaN]), 'INVALID_VALUE', /NaN at index 1/);
    expectError(() => minimizeNonsmooth(() => {}, [1]), 'INVALID_VALUE', /must return a number/);
    expectError(() => minimizeNonsmooth(() => NaN, [1]), 'INVALID_VALUE', /finite at the start/);
    expectError(() => minimizeNonsmooth(absolute, [1], { maxStep: 0 }), 'INVALID_OPTION', /above/);
  });
});

describe('minimizeDc', () => {
  it('takes the steps of the bundle method when the second part is 0', () => {
    const [start, settings] = [Array(20).fill(LQ.start), { maxIterations: 60 }];
    const steps = trace([LQ.objective, () => 0], start, settings);
    expect(steps).toEqual(trace([LQ.objective], start, settings));
    expect(steps.some(({ kind }) => kind === 'null')).toBe(true);
  });

  const modes = [{}, { maxNullSteps: 0, history: 1 }, { algorithm: 'dca' }];
  it.each(modes)('finds a sparse projection with %j', async (options) => {
    const result = minimizeDc(...PROJECTION, TARGET, options);
    expectClose([result.value], [0.645], 0, 1e-6);
    expectClose(result.point, [3, 0, 2, 0, -4, 0], 0, 1e-3);
    expect(result.converged).toBe(true);
    expect(await minimizeDc.async(...PROJECTION, TARGET, options)).toEqual(result);
  });

  it.each(modes.slice(1))('falls at each DCA step, with no null steps, with %j', (options) => {
    const steps = trace(PROJECTION, TARGET, options);
    expect(steps.some(({ kind }) => kind === 'dca')).toBe(true);
    steps.slice(1).forEach(({ kind, value }, i) => {
      expect(kind).not.toBe('null');
      expect(value).toBeLessThan(steps[i].value);
    });
  });

  it('evaluates the second part once for each classical step', () => {
    const { stats } = minimizeDc(...PROJECTION, TARGET, { algorithm: 'dca' });
    expect(stats.secondEvaluations).toBe(stats.dcaSteps + 1);
  });

  it('stops at a critical point, which need not be a minimum', () => {
    // The objective is x^2 - x / 2, but at 0 the second part's slope of -1 hides the descent.
    const first = ([x], slope) => (
      (slope[0] = 2 * x - 0.5 + (x < 0 ? -1 : 1)),
      x * x - x / 2 + Math.abs(x)
    );
    const second = ([x], slope) => ((slope[0] = x > 0 ? 1 : -1), Math.abs(x));
    const result = minimizeDc(first, second, [0], { maxNullSteps: 0 });
    expect(result).toMatchObject({ value: 0, reason: 'critical', stats: { dcaSteps: 1 } });
  });
});

it.each(Object.keys(CLASSIC))('solves %s in 50 variables with its defaults', (name) => {
  const { error, converged } = errorOn(minimizeNonsmooth, CLASSIC[name], 50);
  expect(error).toBeLessThan(1e-3);
  expect(converged).toBe(true);
});
