import { VectorSpace } from '../../bindings/core/optimize/space.ts';
import { uniformSource } from '../../test/support/generate.js';

/** The two columns of each of seven pairs, at the size of a small pairwise kernel problem. */
const [SIZE, COUNT] = [6638, 14];

function prepare(scope) {
  const uniform = uniformSource(1);
  const draw = (length) => Float64Array.from({ length }, () => uniform() - 0.5);
  const [vector, others] = [draw(SIZE), Array.from({ length: COUNT }, () => draw(SIZE))];
  const [stored, ...list] = [vector, ...others].map((values) =>
    scope.arrayOf(Float64Array, values),
  );
  return {
    space: new VectorSpace(scope, SIZE, COUNT),
    vector,
    others,
    stored,
    list,
    factors: draw(COUNT),
  };
}

const areClose = (a, b) => a.every((value, i) => Math.abs(value - b[i]) < 1e-9);

/** Both plain versions take two vectors at a time, which halves their loads and stores. */
function dotsInJavaScript(vector, others, out) {
  for (let k = 0; k < COUNT; k += 2) {
    const [a, b] = [others[k], others[k + 1]];
    let first = 0;
    let second = 0;
    for (let i = 0; i < SIZE; i++) {
      first += vector[i] * a[i];
      second += vector[i] * b[i];
    }
    out[k] = first;
    out[k + 1] = second;
  }
}

function mixInJavaScript(out, factors, others) {
  out.fill(0);
  for (let k = 0; k < COUNT; k += 2) {
    const [a, b, first, second] = [others[k], others[k + 1], factors[k], factors[k + 1]];
    for (let i = 0; i < SIZE; i++) out[i] += first * a[i] + second * b[i];
  }
}

function* setUpDots(scope) {
  const { space, vector, others, stored, list } = prepare(scope);
  const [ours, plain] = [yield* space.dots(stored, list), new Float64Array(COUNT)];
  return {
    wasm: () => space.dots(stored, list),
    javascript: () => dotsInJavaScript(vector, others, plain),
    agree: () => areClose(ours, plain),
    operations: 2 * SIZE * COUNT,
  };
}

function* setUpMix(scope) {
  const { space, vector, others, stored, list, factors } = prepare(scope);
  yield;
  return {
    *wasm() {
      yield space.mix(stored, factors, list);
    },
    javascript: () => mixInJavaScript(vector, factors, others),
    agree: () => areClose(stored.view(), vector),
    operations: 2 * SIZE * COUNT,
  };
}

export const cases = [
  { name: 'one vector dotted with 14', target: 2.5, setUp: setUpDots },
  { name: 'weighted sum of 14 vectors', target: 2.5, setUp: setUpMix },
];
