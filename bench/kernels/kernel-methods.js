import { allocateMatrix, storeMatrix, valuesOf } from '../../bindings/core/data/dense.ts';
import { indexRange } from '../../bindings/core/data/rows.ts';
import { tryKernelSeed } from '../../bindings/generated/kernel-kmeans.ts';
import { Competitors } from '../../bindings/methods/kernel-kmeans/competition.ts';
import {
  addTerms,
  pickWinners,
  zeroMatrix,
} from '../../bindings/methods/kernel-kmeans/prototypes.ts';
import { FeatureSpace } from '../../bindings/core/linalg/feature-space.ts';
import { blobs, randomRows } from '../../test/support/generate.js';
import { sameValues } from '../support/problem.js';

function storeBlobs(scope, rows, cols) {
  const { data } = blobs({ rows, cols, Type: Float64Array });
  const matrix = allocateMatrix(scope, rows, cols);
  valuesOf(scope, matrix).set(data);
  const space = new FeatureSpace(scope, matrix, { wide: true });
  return { matrix, data, space };
}

function termsCase(lines = 256, cols = 512, k = 8) {
  function* setUp(scope) {
    const { matrix, data } = storeBlobs(scope, lines, cols);
    const owners = indexRange(0, lines).map((t) => (t * k) / lines);
    const terms = { lines: indexRange(0, lines), owners, factors: data.slice(0, lines) };
    const [products, plain] = [zeroMatrix(scope, k, cols), new Float64Array(k * cols)];
    yield;
    return {
      wasm() {
        valuesOf(scope, products).fill(0);
        return addTerms(scope, matrix, terms, products);
      },
      javascript() {
        plain.fill(0);
        for (let t = 0; t < lines; t++) {
          const factor = terms.factors[t], from = t * cols, to = owners[t] * cols; // prettier-ignore
          for (let j = 0; j < cols; j++) plain[to + j] += factor * data[from + j];
        }
      },
      agree: () => sameValues(valuesOf(scope, products), plain, 1e-10),
      operations: 2 * lines * cols,
    };
  }
  return { name: 'sums of kernel values by cluster', target: 2.5, setUp };
}

function pickCase(k = 32, rows = 2000) {
  function* setUp(scope) {
    const { matrix: products, data, space } = storeBlobs(scope, k, rows);
    const own = new Float64Array(rows).fill(9);
    const [norms, wins] = [1, 50].map((x) => Float64Array.from({ length: k }, (_, c) => x + c / k));
    const [diagonal, squares, counts] = [own, norms, wins].map((x) =>
      scope.arrayOf(Float64Array, x),
    );
    const [labels, costs] = [scope.array(Int32Array, rows), scope.array(Float64Array, rows)];
    const [plain, plainCosts] = [new Int32Array(rows), new Float64Array(rows)];
    yield;
    return {
      wasm: () =>
        pickWinners(space, { products, diagonal, squares, scales: 0, counts, labels, costs }),
      javascript() {
        for (let i = 0; i < rows; i++) {
          for (let c = 0, least = Infinity; c < k; c++) {
            const cost = own[i] + (norms[c] - 2 * data[c * rows + i]);
            const score = cost > 0 ? cost * wins[c] : 0;
            if (score < least) (least = score), (plain[i] = c), (plainCosts[i] = cost); // prettier-ignore
          }
        }
      },
      agree: () => sameValues(labels.view(), plain),
    };
  }
  return { name: `winners by wins times cost, k = ${k}`, target: 2.5, setUp };
}

/** Four prototypes at a time. */
function competeInJavaScript(data, cols, own, { prototypes: p, squares, counts }, rate) {
  const k = counts.length;
  const products = new Float64Array(k);
  for (let start = 0; start < data.length; start += cols) {
    for (let w = 0; w < k; w += 4) {
      let a = 0, b = 0, c = 0, d = 0; // prettier-ignore
      for (let j = start, q = w * cols; j < start + cols; j++, q++) {
        const v = data[j];
        a += v * p[q], b += v * p[q + cols], c += v * p[q + 2 * cols], d += v * p[q + 3 * cols]; // prettier-ignore
      }
      products[w] = a, products[w + 1] = b, products[w + 2] = c, products[w + 3] = d; // prettier-ignore
    }
    let winner = 0, square = 0; // prettier-ignore
    for (let c = 0, least = Infinity; c < k; c++) {
      const score = counts[c] * Math.max(own - 2 * products[c] + squares[c], 0);
      if (score < least) (least = score), (winner = c); // prettier-ignore
    }
    for (let j = start, q = winner * cols; j < start + cols; j++, q++) {
      const value = (p[q] += rate * (data[j] - p[q]));
      square += value * value;
    }
    squares[winner] = square;
    counts[winner]++;
  }
}

/** Each row must see the last one's step, so the prototypes stream past it with no tile. */
function epochCase(rows = 1000, cols = 128, k = 16, own = 100, rate = 0.01) {
  function* setUp(scope) {
    const { matrix, data, space } = storeBlobs(scope, rows, cols);
    space.diagonal.view().fill(own);
    const competitors = new Competitors(space, matrix, k, false);
    yield* competitors.start(indexRange(0, rows).map((row) => row % k));
    competitors.setOrder(indexRange(0, rows));
    const { prototypes, squares, counts } = competitors.state.fields;
    const views = () => ({
      prototypes: valuesOf(scope, prototypes),
      squares: scope.blockAt(Float64Array, squares, k).view(),
      counts: scope.blockAt(Float64Array, counts, k).view(),
    });
    const copy = (state) =>
      Object.fromEntries(Object.entries(state).map(([n, v]) => [n, v.slice()]));
    const start = copy(views());
    let plain;
    return {
      wasm() {
        for (const [name, view] of Object.entries(views())) view.set(start[name]);
        return competitors.stepByRows(() => rate);
      },
      javascript: () => competeInJavaScript(data, cols, own, (plain = copy(start)), rate),
      agree: () => sameValues(views().prototypes, plain.prototypes, 1e-9),
      operations: 2 * rows * cols * (k + 2),
    };
  }
  return { name: `epoch of AKCL, k = ${k}, ${cols} features`, target: 2.5, setUp };
}

function trySeedInJavaScript(values, diagonal, costs, trial) {
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    const cost = diagonal[i] + diagonal[0] - 2 * values[i];
    total += trial[i] = Math.min(costs[i], Math.max(cost, 0));
  }
  return total;
}

function seedCase() {
  const size = 4096;
  function* setUp(scope) {
    const [line, ...lists] = randomRows(4, size).map((row) => Float64Array.from(row));
    const values = storeMatrix(scope, line, size);
    const addresses = lists.map((list) => scope.arrayOf(Float64Array, list));
    let ours, plain;
    yield;
    return {
      *wasm() {
        ours = scope.call(tryKernelSeed, values, 0, 0, ...addresses);
        yield;
      },
      javascript: () => (plain = trySeedInJavaScript(line, ...lists)),
      agree: () => ours === plain,
    };
  }
  return { name: 'trying a seed in feature space', target: 2.5, setUp };
}

export const cases = [termsCase(), pickCase(), epochCase(), seedCase()];
