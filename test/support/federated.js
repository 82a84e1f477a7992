// Looking inside a federated fit. Benchmarks use these too.

import { saveModel } from '../../bindings/index.ts';
import { copyDense, toRows, valuesOf } from '../../bindings/core/data/dense.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { Factor } from '../../bindings/methods/federated/factor.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';

export function historyOf(model) {
  const { mean, gamma, features, seed, mixes } = JSON.parse(saveModel(model));
  const [origin, ...rest] = [mean, ...mixes].map((values) => Float64Array.from(values));
  return { mean: origin, gamma, features, seed, mixes: rest };
}

/** The rows of B, where Z = B B^T, after each round but the last. */
export function factorsOf(model, data) {
  const history = historyOf(model);
  function* work(scope) {
    const matrix = copyDense(scope, describeDense(data, 'data'));
    const factor = yield* Factor.replay(scope, matrix, { ...history, mixes: [] });
    const factors = [];
    for (const mix of history.mixes.slice(0, -1)) {
      yield* factor.advance(mix);
      const scale = 1 / Math.sqrt(1 - 1 / factor.round);
      const values = new Float64Array(valuesOf(scope, factor.kept)).map((x) => scale * x);
      factors.push(toRows(values, factor.kept.fields.cols));
    }
    return factors;
  }
  return drive({ options: {}, work });
}

/** The numbers that the clients sent for the products of Lanczos's method, and those products. */
export function uploadOf({ stats: { traffic } }) {
  const steps = ['gram', 'project', 'expand'].flatMap((name) => traffic[`federated.${name}`] ?? []);
  const numbers = steps.reduce((total, step) => total + step.numbersReceived, 0);
  return { numbers, products: steps[0].exchanges };
}
