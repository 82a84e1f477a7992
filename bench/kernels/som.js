import { storeMatrix } from '../../bindings/core/data/dense.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { SLIDING_GATE, packNeurons, resetOrder } from '../../bindings/generated/som.ts';
import { gridWindow, windowRates } from '../../bindings/methods/som/grid.ts';
import { findParents } from '../../bindings/methods/som/modified-som.ts';
import {
  gaussian,
  loadRows,
  makeNetwork,
  readNeurons,
  runEpoch,
  storeNeurons,
} from '../../bindings/methods/som/network.ts';
import { blobs, randomRows } from '../../test/support/generate.js';
import { matching } from '../../test/support/som.js';
import { sameValues } from '../support/problem.js';

function squareBetween(a, i, b, j, cols) {
  let square = 0;
  for (let c = 0; c < cols; c++) square += (a[i + c] - b[j + c]) * (a[i + c] - b[j + c]);
  return square;
}

/** Four neurons at a time. */
function winnerOf(data, start, weights, cols) {
  let winner = 0, least = Infinity; // prettier-ignore
  for (let neuron = 0, count = weights.length / cols; neuron < count; neuron += 4) {
    let a = 0, b = 0, c = 0, d = 0; // prettier-ignore
    for (let j = start, w = neuron * cols; j < start + cols; j++, w++) {
      const x = data[j];
      const p = weights[w] - x, q = weights[w + cols] - x; // prettier-ignore
      const r = weights[w + 2 * cols] - x, s = weights[w + 3 * cols] - x; // prettier-ignore
      a += p * p, b += q * q, c += r * r, d += s * s; // prettier-ignore
    }
    if (a < least) (least = a), (winner = neuron); // prettier-ignore
    if (b < least) (least = b), (winner = neuron + 1); // prettier-ignore
    if (c < least) (least = c), (winner = neuron + 2); // prettier-ignore
    if (d < least) (least = d), (winner = neuron + 3); // prettier-ignore
  }
  return winner;
}

/** The gate is halfway between the nearest neighbour and the farthest. The order is given. */
function epochInJavaScript({ data, cols }, order, weights, side, radius, rings) {
  const near = new Int32Array((2 * radius + 1) ** 2);
  const [gaps, rates] = [new Float64Array(near.length), new Float64Array(near.length)];
  for (let step = 0; step < order.length; step++) {
    const start = order[step] * cols;
    const winner = winnerOf(data, start, weights, cols);
    const row = (winner / side) | 0, col = winner % side; // prettier-ignore
    let count = 0, least = Infinity, most = 0; // prettier-ignore
    for (let y = Math.max(row - radius, 0); y <= Math.min(row + radius, side - 1); y++) {
      for (let x = Math.max(col - radius, 0); x <= Math.min(col + radius, side - 1); x++) {
        const place = (y * side + x) * cols;
        const steps = Math.max(Math.abs(y - row), Math.abs(x - col));
        const gap = Math.sqrt(squareBetween(weights, place, weights, winner * cols, cols));
        if (steps > 0 && gap < least) least = gap;
        if (gap > most) most = gap;
        near[count] = place, gaps[count] = gap, rates[count++] = rings[steps]; // prettier-ignore
      }
    }
    for (let i = 0; i < count; i++) {
      if (gaps[i] >= (least + most) / 2) continue;
      for (let j = start, w = near[i]; j < start + cols; j++, w++)
        weights[w] += rates[i] * (data[j] - weights[w]);
    }
  }
}

/** Each row must see the last one's step, so the neurons stream past it with no tile. */
function epochCase(cols, side = 20, radius = 2, rows = 2000) {
  function* setUp(scope) {
    const matrix = blobs({ rows, cols, Type: Float64Array });
    const first = matrix.data.slice(0, side * side * cols);
    const start = storeMatrix(scope, first, cols);
    const [neurons, near] = [
      storeNeurons(scope, start),
      gridWindow({ rows: side, cols: side }, radius),
    ];
    const points = yield* loadRows(scope, describeDense(matrix, 'data'));
    const network = makeNetwork(scope, points, neurons, 0, {
      ...near,
      gate: SLIDING_GATE,
      progress: 0.5,
    });
    const falloff = gaussian(0.3, 1);
    const rings = Float64Array.from({ length: radius + 1 }, (_, steps) => falloff(steps));
    function wasm() {
      scope.call(packNeurons, neurons, start);
      scope.call(resetOrder, network);
      network.set('draws', 0);
      return runEpoch(scope, network, windowRates(near, falloff));
    }
    yield* wasm();
    const order = scope.blockAt(Int32Array, network.fields.order, rows).load();
    let plain;
    return {
      wasm,
      javascript: () =>
        epochInJavaScript(matrix, order, (plain = first.slice()), side, radius, rings),
      agree: () => sameValues(readNeurons(scope, neurons), plain, 1e-9),
      operations: 3 * rows * cols * side * side,
    };
  }
  return { name: `epoch of a constrained ${side} x ${side} map, d = ${cols}`, target: 2.5, setUp };
}

function leastScoreInJavaScript(screen, networks) {
  let best = Infinity;
  for (const network of networks) {
    let sum = 0;
    for (let u = 0; u < screen.length && sum <= best; u += 3) {
      const x = screen[u], y = screen[u + 1], z = screen[u + 2]; // prettier-ignore
      let least = Infinity;
      for (let w = 0; w < network.length; w += 3) {
        const a = network[w] - x, b = network[w + 1] - y, c = network[w + 2] - z; // prettier-ignore
        const square = a * a + b * b + c * c;
        if (square < least) least = square;
      }
      sum += Math.sqrt(least);
    }
    best = Math.min(best, sum);
  }
  return best;
}

function matchCase(neurons = 150, count = 40) {
  function* setUp(scope) {
    const sets = Array.from({ length: count + 1 }, (_, i) => randomRows(neurons, 3, i + 1));
    const [screen, ...networks] = sets.map((set) => Float64Array.from(set.flat()));
    const { step, read } = matching(scope, sets.slice(0, 1), sets.slice(1));
    let plain;
    yield;
    return {
      *wasm() {
        yield step;
      },
      javascript: () => (plain = leastScoreInJavaScript(screen, networks)),
      agree: () => sameValues([read()], [plain], 1e-12),
    };
  }
  return { name: `a screen against ${count} networks of ${neurons} neurons`, target: 5, setUp };
}

/** The passes of split-and-merge, without merges. Returns the last round's cost. */
function splitInJavaScript({ data, rows, cols }, beta, rounds) {
  const most = 2 ** rounds;
  const [labels, isDown] = [new Int32Array(rows), new Uint8Array(rows)];
  const [means, radii] = [new Float64Array(most * cols), new Float64Array(most)];
  const [sizes, lower, tallies] = [most, most, 3 * most].map((length) => new Int32Array(length));
  for (let round = 0, count = 1; ; round++) {
    for (const array of [means, radii, sizes, tallies]) array.fill(0);
    for (let i = 0; i < rows; i++) {
      const label = isDown[i] ? (labels[i] = lower[labels[i]]) : labels[i];
      sizes[label]++;
      for (let j = 0; j < cols; j++) means[label * cols + j] += data[i * cols + j];
    }
    for (let j = 0; j < count * cols; j++) means[j] /= sizes[(j / cols) | 0];
    let cost = 0;
    for (let i = 0; i < rows; i++) {
      const square = squareBetween(data, i * cols, means, labels[i] * cols, cols);
      cost += square;
      if (square > radii[labels[i]]) radii[labels[i]] = square;
    }
    if (round === rounds) return cost;
    for (let i = 0; i < rows; i++) {
      const label = labels[i];
      let height = 0, square = 0; // prettier-ignore
      for (let j = 0; j < cols; j++) {
        const gap = data[i * cols + j] - means[label * cols + j];
        height += gap, square += gap * gap; // prettier-ignore
      }
      isDown[i] = +(height < 0);
      tallies[3 * label + (square > beta * beta * radii[label] ? 1 + isDown[i] : 0)]++;
    }
    for (let c = 0, before = count; c < before; c++) {
      lower[c] = tallies[3 * c] < Math.max(tallies[3 * c + 1], tallies[3 * c + 2]) ? count++ : c;
    }
  }
}

/** Rows are scattered to their clusters' sums and tallies. */
function splitCase(cols = 19, rows = 10_000, beta = 0.05, rounds = 6) {
  function* setUp(scope) {
    const matrix = blobs({ rows, cols, Type: Float64Array });
    const points = yield* loadRows(scope, describeDense(matrix, 'data'));
    let ours, plain;
    return {
      *wasm() {
        const release = scope.mark();
        ours = (yield* findParents(scope, points, {
          beta: [beta],
          maxRounds: rounds,
          mergeFactor: 0,
        })).read('cost');
        release();
      },
      javascript: () => (plain = splitInJavaScript(matrix, beta, rounds)),
      agree: () => sameValues([ours], [plain], 1e-9),
    };
  }
  return { name: `${rounds} rounds of splitting, d = ${cols}`, target: 1.25, setUp };
}

export const cases = [epochCase(2), epochCase(19), epochCase(128), splitCase(), matchCase()];
