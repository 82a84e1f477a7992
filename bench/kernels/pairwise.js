import { storeMatrix } from '../../bindings/core/data/dense.ts';
import { prepareConcordance } from '../../bindings/learning/sparse-pkl/concordance.ts';
import { Risk } from '../../bindings/learning/sparse-pkl/objective.ts';
import { preparePairProduct } from '../../bindings/learning/sparse-pkl/vec-trick.ts';
import { makeRows, normalSource, randomRows } from '../../test/support/generate.js';
import { gaussianKernel, randomPairs, storeSides } from '../../test/support/pairs.js';
import { sameValues } from '../support/problem.js';
import { multiplyInJavaScript } from '../support/product.js';

const normals = (length, seed) => Float64Array.from({ length }, normalSource(seed));

/** Two dense products. Both sizes are multiples of 4. */
function gridInJavaScript([first, second], [width, depth], pairs) {
  const cells = Int32Array.from(pairs, ([d, t]) => t * width + d);
  const [table, partial] = [0, 1].map(() => new Float64Array(width * depth));
  return (a, out) => {
    table.fill(0);
    for (let j = 0; j < a.length; j++) table[cells[j]] += a[j];
    multiplyInJavaScript(table, first, partial, depth, width, width, width, 1);
    multiplyInJavaScript(second, partial, table, depth, depth, width, depth, 1);
    for (let i = 0; i < out.length; i++) out[i] = table[cells[i]];
  };
}

/** The pairs are grouped by their second member, and both stages keep four sums at a time. */
function indexedInJavaScript([first, second], [width, depth], pairs) {
  const order = Int32Array.from(pairs.keys()).sort((i, j) => pairs[i][1] - pairs[j][1]);
  const members = order.map((i) => pairs[i][0]);
  const starts = new Int32Array(depth + 1);
  for (const [, t] of pairs) starts[t + 1]++;
  for (let t = 0; t < depth; t++) starts[t + 1] += starts[t];
  const [sorted, partial] = [new Float64Array(pairs.length), new Float64Array(width * depth)];
  return (a, out) => {
    for (let e = 0; e < a.length; e++) sorted[e] = a[order[e]];
    for (let t = 0; t < depth; t++) {
      for (let d = 0; d < width; d += 4) {
        let s0 = 0, s1 = 0, s2 = 0, s3 = 0; // prettier-ignore
        for (let e = starts[t], end = starts[t + 1]; e < end; e++) {
          const x = sorted[e], place = members[e] * width + d; // prettier-ignore
          s0 += x * first[place], s1 += x * first[place + 1], s2 += x * first[place + 2], s3 += x * first[place + 3]; // prettier-ignore
        }
        const p = d * depth + t;
        partial[p] = s0, partial[p + depth] = s1, partial[p + 2 * depth] = s2, partial[p + 3 * depth] = s3; // prettier-ignore
      }
    }
    for (let t = 0; t < depth; t++) {
      for (let e = starts[t], last = starts[t + 1] - 1; e <= last; e += 4) {
        const f = Math.min(e + 1, last), g = Math.min(e + 2, last), h = Math.min(e + 3, last); // prettier-ignore
        const p0 = members[e] * depth, p1 = members[f] * depth, p2 = members[g] * depth, p3 = members[h] * depth; // prettier-ignore
        let s0 = 0, s1 = 0, s2 = 0, s3 = 0; // prettier-ignore
        for (let k = 0, row = t * depth; k < depth; k++) {
          const x = second[row + k];
          s0 += x * partial[p0 + k], s1 += x * partial[p1 + k], s2 += x * partial[p2 + k], s3 += x * partial[p3 + k]; // prettier-ignore
        }
        out[order[e]] = s0, out[order[f]] = s1, out[order[g]] = s2, out[order[h]] = s3; // prettier-ignore
      }
    }
  };
}

function productCase(name, target, sizes, pairsOf, twin) {
  function* setUp(scope) {
    const pairs = pairsOf(sizes);
    const kernels = sizes.map((size) => randomRows(size, 3)).map((x) => gaussianKernel(x, x, 0.1));
    const product = yield* preparePairProduct(scope, storeSides(scope, kernels, pairs, pairs));
    const a = normals(pairs.length, 1).map(Math.abs);
    const [source, out, plain] = [
      scope.arrayOf(Float64Array, a),
      scope.zeroed(Float64Array, a.length),
      a.slice(),
    ];
    const inJavaScript = twin(
      kernels.map((rows) => Float64Array.from(rows.flat())),
      sizes,
      pairs,
    );
    return {
      wasm: () => product(source, out),
      javascript: () => inJavaScript(a, plain),
      agree: () => sameValues(out.view(), plain, 1e-12),
      operations: 2 * pairs.length * (sizes[0] + sizes[1]),
    };
  }
  return { name: `vec trick, ${name} of ${sizes.join(' x ')}`, target, setUp };
}

const COUNT = 50_000;

function lossInJavaScript(predictions, labels, a, rho, slopes) {
  let [loss, norm] = [0, 0];
  for (let i = 0; i < COUNT; i++) {
    const r = predictions[i] - labels[i];
    const excess = r * r - 0.01;
    if (excess > 0) loss += excess;
    slopes[i] = excess >= 0 ? r * (1 / COUNT) : 0;
  }
  for (let i = 0; i < COUNT; i++) {
    norm += Math.abs(a[i]);
    slopes[i] += rho * (Number(a[i] > 0) - Number(a[i] < 0));
  }
  return loss / (2 * COUNT) + rho * norm;
}

/** Quickselect between two buffers, without a branch in the pass. */
function largestInJavaScript(a, k, rho, slopes, buffers) {
  let [source, begin, count, wanted, cut] = [a, 0, COUNT, k, undefined];
  for (let pass = 0; cut === undefined; pass++) {
    const target = buffers[pass & 1];
    const [x, y, z] = [0, count >> 1, count - 1].map((i) => Math.abs(source[begin + i]));
    const pivot = Math.max(Math.min(x, y), Math.min(Math.max(x, y), z));
    let above = 0, below = count - 1; // prettier-ignore
    for (let i = begin, end = begin + count; i < end; i++) {
      const size = Math.abs(source[i]);
      target[above] = target[below] = size;
      above += Number(size > pivot);
      below -= Number(size < pivot);
    }
    source = target;
    if (wanted <= above) [begin, count] = [0, above];
    else if (wanted <= below + 1) cut = pivot;
    else [begin, count, wanted] = [below + 1, count - below - 1, wanted - below - 1];
  }
  let sum = 0;
  for (let i = 0; i < COUNT; i++) {
    const isAbove = Number(Math.abs(a[i]) >= cut);
    sum += isAbove * Math.abs(a[i]);
    slopes[i] = isAbove * rho * (Number(a[i] > 0) - Number(a[i] < 0));
  }
  return rho * sum;
}

/** One part of the risk, with the identity for a kernel. */
function riskCase(name, target, part) {
  function* setUp(scope) {
    const [a, labels, plain, ...buffers] = [1, 2, 3, 4, 5].map((seed) => normals(COUNT, seed));
    const [point, known, slopes] = [a, labels, plain].map((x) => scope.arrayOf(Float64Array, x));

    function* identity(from, to) {
      yield to.view().set(from.view());
    }
    const settings = { loss: 'insensitive-squared', epsilon: 0.01, k: COUNT / 5 };
    const risk = Object.assign(new Risk(scope, identity, known, COUNT, settings), { rho2: 0.1 });
    let ours, theirs;
    yield;
    return {
      *wasm() {
        ours = yield* risk.parts[part](point, slopes);
      },
      javascript() {
        if (part === 1) theirs = largestInJavaScript(a, settings.k, 0.1, plain, buffers);
        else {
          // The same two copies as the identity makes.
          buffers[0].set(a);
          theirs = lossInJavaScript(buffers[0], labels, a, 0.1, plain);
          buffers[1].set(plain);
        }
      },
      agree: () => sameValues([ours, ...slopes.view()], [theirs, ...plain], 1e-12),
    };
  }
  return { name, target, setUp };
}

/** Ranks by the engine's own sort and a search, then the same Fenwick sweep. */
function concordanceInJavaScript(labels, labelOrder, predictions) {
  const sorted = predictions.slice().sort();
  const [ranks, tree, equals] = [0, 1, 2].map(() => new Int32Array(COUNT));
  let entered = 0, couples = 0, right = 0; // prettier-ignore
  for (let i = 0; i < COUNT; i++) {
    const own = labelOrder[i];
    for (; labels[labelOrder[entered]] < labels[own]; entered++) {
      equals[ranks[entered]]++;
      for (let node = ranks[entered]; node < COUNT; node |= node + 1) tree[node]++;
    }
    let low = 0;
    for (let high = COUNT; low < high;) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < predictions[own]) low = middle + 1;
      else high = middle;
    }
    ranks[i] = low;
    right += equals[low] / 2;
    for (let node = low; node > 0; node &= node - 1) right += tree[node - 1];
    couples += entered;
  }
  return right / couples;
}

function* setUpConcordance(scope) {
  const [labels, predictions] = [normals(COUNT, 1), normals(COUNT, 2)];
  const order = Int32Array.from(labels.keys()).sort((i, j) => labels[i] - labels[j]);
  const score = yield* prepareConcordance(scope, storeMatrix(scope, labels, 1), 'labels');
  const stored = scope.arrayOf(Float64Array, predictions);
  let ours, plain;
  return {
    *wasm() {
      ours = yield* score(stored);
    },
    javascript: () => (plain = concordanceInJavaScript(labels, order, predictions)),
    agree: () => ours === plain,
  };
}

const wholeGrid = ([width, depth]) =>
  makeRows(width * depth, 2, (i, side) => (side ? i % depth : Math.floor(i / depth)));
const aTenth = (sizes) => randomPairs((sizes[0] * sizes[1]) / 10, sizes);

export const cases = [
  productCase('the whole grid', 3.5, [24, 148], wholeGrid, gridInJavaScript),
  productCase('the whole grid', 3.5, [148, 220], wholeGrid, gridInJavaScript),
  productCase('a tenth', 2.5, [120, 600], aTenth, indexedInJavaScript),
  riskCase('pairwise loss and 1-norm', 2.5, 0),
  riskCase('k largest magnitudes', 1.25, 1),
  { name: 'concordance index', target: 1.25, setUp: setUpConcordance },
];
