import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { encodeLabels } from '../../bindings/kmeans/labels.ts';
import { measureSilhouette } from '../../bindings/tools/scores/silhouette.ts';
import { blobs } from '../../test/support/generate.js';

const [ROWS, K] = [4096, 8];

/** Each pair once, by norms and dot products, four at a time. */
function scoreInJavaScript({ data, cols }, labels) {
  const norms = new Float64Array(ROWS);
  for (let p = 0; p < data.length; p++) norms[Math.floor(p / cols)] += data[p] * data[p];
  const sums = new Float64Array(ROWS * K);
  const add = (i, other, product) => {
    if (other >= i) return;
    const distance = Math.sqrt(norms[i] + norms[other] - 2 * product);
    sums[i * K + labels[other]] += distance;
    sums[other * K + labels[i]] += distance;
  };
  for (let i = 0; i < ROWS; i++) {
    for (let other = 0; other < i; other += 4) {
      let a = 0, b = 0, c = 0, d = 0; // prettier-ignore
      for (let j = 0, place = other * cols; j < cols; j++, place++) {
        const x = data[i * cols + j];
        a += x * data[place];
        b += x * data[place + cols];
        c += x * data[place + 2 * cols];
        d += x * data[place + 3 * cols];
      }
      add(i, other, a);
      add(i, other + 1, b);
      add(i, other + 2, c);
      add(i, other + 3, d);
    }
  }
  let total = 0;
  for (let i = 0; i < ROWS; i++) {
    const own = sums[i * K + labels[i]] / (ROWS / K - 1);
    sums[i * K + labels[i]] = Infinity;
    const next = Math.min(...sums.subarray(i * K, (i + 1) * K)) / (ROWS / K);
    total += (next - own) / Math.max(next, own);
  }
  return total / ROWS;
}

function silhouetteCase(cols, target) {
  function* setUp(scope) {
    const matrix = blobs({ rows: ROWS, cols });
    const labels = Int32Array.from({ length: ROWS }, (_, i) => i % K);
    const data = yield* loadDataset(scope, describeDense(matrix, 'data'));
    let ours, plain;
    return {
      *wasm() {
        ours = yield* measureSilhouette(scope, data, encodeLabels(labels, 'labels'));
      },
      javascript: () => (plain = scoreInJavaScript(matrix, labels)),
      agree: () => Math.abs(ours - plain) < 1e-7,
    };
  }
  return { name: `silhouette, ${cols} columns`, target, setUp };
}

// With few columns the time goes to the passes that fold each block.
export const cases = [silhouetteCase(8, 2.5), silhouetteCase(96, 5)];
