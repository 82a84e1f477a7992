import { BoundedScan } from '../../bindings/methods/incremental/global/scan.ts';
import { Medians } from '../../bindings/methods/incremental/multistart/medians.ts';
import { LocalObjective } from '../../bindings/methods/incremental/multistart/objective.ts';
import { Trials } from '../../bindings/methods/incremental/trials.ts';
import { blobs } from '../../test/support/generate.js';
import { openFrame, stageAt } from '../../test/support/incremental.js';

const agree = (a, b) =>
  a.every((value, i) => Math.abs(value - b[i]) <= 1e-6 * Math.abs(value) + 1e-9);

function squared(data, x, centres, y, cols) {
  let sum = 0;
  for (let j = 0; j < cols; j++) {
    const gap = data[x + j] - centres[y + j];
    sum += gap * gap;
  }
  return sum;
}

function absolute(data, x, centres, y, cols) {
  let sum = 0;
  for (let j = 0; j < cols; j++) sum += Math.abs(data[x + j] - centres[y + j]);
  return sum;
}

/** `build` gives the two sides, each of which returns the numbers to compare. */
function frameCase(name, target, { rows, cols, k, norm = 'l2' }, build) {
  function* setUp(scope) {
    const matrix = blobs({ rows, cols, Type: Float64Array });
    const frame = yield* openFrame(scope, matrix, norm);
    const centres = matrix.data.slice(0, k * cols).map((value) => 0.9 * value);
    const sides = yield* build({ ...matrix, frame, centres, k });
    let ours, plain;
    return {
      *wasm() {
        ours = yield* sides.wasm();
      },
      javascript: () => (plain = sides.javascript()),
      agree: () => ours.length === plain.length && agree(ours, plain),
    };
  }
  return { name: `${name}, ${norm}, ${cols} columns`, target, setUp };
}

function* capsAt(frame, centres) {
  const stage = yield* stageAt(frame, centres);
  return [frame.assigner.distances.part(0, frame.data.rows).load(), stage];
}

function* assigning({ frame, data, rows, cols, centres, k }) {
  const [distances] = yield* capsAt(frame, centres);
  const labels = new Int32Array(rows);
  return {
    *wasm() {
      return (yield* frame.assigner.accumulate(centres)).pulls;
    },
    javascript() {
      const pulls = new Float64Array(k * cols);
      for (let i = 0; i < rows; i++) {
        let [least, label] = [Infinity, 0];
        for (let c = 0; c < k; c++) {
          const square = squared(data, i * cols, centres, c * cols, cols);
          if (square >= least) continue;
          least = square;
          label = c;
        }
        distances[i] = least;
        labels[i] = label;
        const own = label * cols;
        for (let j = 0; j < cols; j++) pulls[own + j] += data[i * cols + j] - centres[own + j];
      }
      return pulls;
    },
  };
}

function* scoring({ frame, data, rows, cols, centres }) {
  const [caps] = yield* capsAt(frame, centres);
  const trials = new Trials(frame.scope, frame.points, frame.assigner.distances);
  const candidates = data.slice(0, 128 * cols);
  const isSquared = frame.points.norm === 'l2';
  return {
    *wasm() {
      return (yield* trials.score(candidates)).gains;
    },
    javascript: () =>
      new Float64Array(128).map((_, t) => {
        let gain = 0;
        for (let i = 0; i < rows; i++) {
          const distance = isSquared
            ? squared(data, i * cols, candidates, t * cols, cols)
            : absolute(data, i * cols, candidates, t * cols, cols);
          if (distance < caps[i]) gain += caps[i] - distance;
        }
        return gain;
      }),
  };
}

/** JavaScript is handed the sketches, and rejects a row as soon as its sum reaches the limit. */
function* scanning({ frame, cols, rows, centres }) {
  const scan = yield* BoundedScan.prepare(frame, 1);
  const [, stage] = yield* capsAt(frame, centres);
  const { items } = yield* scan.score(stage, false);
  const { scope } = frame;
  const { fields } = scan.task;
  const width = fields.axisCount + 2;
  const panels = scope.blockAt(Float32Array, fields.sketches, rows * width).load();
  const sketches = panels.map((_, p) => {
    const item = Math.floor(p / width);
    return panels[(item & ~7) * width + 8 * (p % width) + (item & 7)];
  });
  const data = scope.blockAt(Float64Array, fields.rows.fields.data, rows * cols).load();
  const caps = scope.blockAt(Float64Array, fields.squares, rows).load();
  const reach = 1.001 * Math.sqrt(fields.largest) * fields.scale;
  function walk(t, from, step) {
    let gain = 0;
    for (let i = from; i >= 0 && i < rows; i += step) {
      if (Math.abs(sketches[i * width] - sketches[t * width]) > reach) break;
      const limit = sketches[(i + 1) * width - 1];
      let sum = 0;
      for (let a = 0; a < width - 1 && sum < limit; a++) {
        const gap = sketches[i * width + a] - sketches[t * width + a];
        sum += gap * gap;
      }
      if (sum < limit) gain += Math.max(0, caps[i] - squared(data, i * cols, data, t * cols, cols));
    }
    return gain;
  }
  return {
    *wasm() {
      return (yield* scan.score(stage, false)).gains;
    },
    javascript: () => Float64Array.from(items, (t) => walk(t, t, 1) + walk(t, t - 1, -1)),
  };
}

function* smoothing({ frame, data, rows, cols, centres, k }) {
  const objective = new LocalObjective(frame.scope, frame.points, rows);
  yield* objective.exact(centres);
  const [signs, sums] = [new Float64Array(k * cols), new Float64Array(k)];
  return {
    *wasm() {
      return (yield* objective.smoothed(centres, 1)).slopes;
    },
    javascript() {
      const slopes = new Float64Array(k * cols);
      for (let i = 0; i < rows; i++) {
        let winner = 0;
        for (let c = 0, p = 0; c < k; c++) {
          let sum = 0;
          for (let j = 0; j < cols; j++, p++) {
            const gap = centres[p] - data[i * cols + j];
            const root = Math.sqrt(gap * gap + 1);
            sum += root;
            signs[p] = gap / root;
          }
          sums[c] = sum;
          if (sum < sums[winner]) winner = c;
        }
        const least = sums[winner];
        let rest = 1;
        for (let c = 0; c < k; c++) {
          const z = least - sums[c];
          const root = Math.sqrt(z * z + 1);
          rest -= sums[c] = 0.5 / ((root - z) * root);
        }
        sums[winner] += rest;
        for (let c = 0, p = 0; c < k; c++) {
          for (let j = 0; j < cols; j++, p++) slopes[p] += sums[c] * signs[p];
        }
      }
      return slopes;
    },
  };
}

function* shifting({ frame, data, rows, cols, centres, k }) {
  const objective = new LocalObjective(frame.scope, frame.points, rows);
  yield* objective.exact(centres);
  const step = 1e-6;
  const distances = new Float64Array(k);
  return {
    *wasm() {
      return (yield* objective.shifted(centres, step, -1)).slopes;
    },
    javascript() {
      const changes = new Float64Array(k * cols);
      for (let i = 0; i < rows; i++) {
        let least = Infinity;
        for (let c = 0; c < k; c++) {
          distances[c] = absolute(data, i * cols, centres, c * cols, cols);
          if (distances[c] < least) least = distances[c];
        }
        for (let c = 0; c < k; c++) {
          if (distances[c] > least + 2 * step * cols) continue;
          let rival = Infinity;
          for (let o = 0; o < k; o++) if (o !== c && distances[o] < rival) rival = distances[o];
          for (let j = 0, p = c * cols; j < cols; j++, p++) {
            const gap = centres[p] - data[i * cols + j];
            const growth = Math.abs(gap + step) - Math.abs(gap);
            const lead = rival - distances[c];
            changes[p] += (lead < growth ? lead : growth) - (lead < 0 ? lead : 0);
            distances[c] += growth;
          }
        }
      }
      return changes;
    },
  };
}

function* findingMedians({ frame, data, rows, cols, centres }) {
  const medians = yield* Medians.prepare(frame);
  const [caps] = yield* capsAt(frame, centres);
  const order = frame.scope.blockAt(Int32Array, medians.walk.fields.order, rows * cols).load();
  const trials = data.slice(0, 32 * cols);
  const won = new Float64Array(rows);
  return {
    wasm: () => medians.ofTrials(trials),
    javascript() {
      const found = trials.slice();
      for (let t = 0; t < trials.length; t += cols) {
        let mass = 0;
        for (let i = 0; i < rows; i++) {
          mass += won[i] = absolute(data, i * cols, trials, t, cols) < caps[i] ? 1 : 0;
        }
        for (let j = 0; j < cols; j++) {
          let [left, i] = [mass / 2, j * rows];
          while (left > 0) left -= won[order[i++]];
          const lower = data[order[i - 1] * cols + j];
          while (left === 0) left -= won[order[i++]];
          found[t + j] = (lower + data[order[i - 1] * cols + j]) / 2;
        }
      }
      return found;
    },
  };
}

const SMALL = { rows: 4096, k: 10 };

export const cases = [
  frameCase('assign and accumulate', 3.5, { rows: 65_536, cols: 3, k: 25 }, assigning),
  frameCase('assign and accumulate', 3.5, { rows: 8192, cols: 32, k: 25 }, assigning),
  frameCase('gains', 3.5, { ...SMALL, cols: 2 }, scoring),
  frameCase('gains', 3.5, { ...SMALL, cols: 32 }, scoring),
  frameCase('gains', 3.5, { ...SMALL, cols: 32, norm: 'l1' }, scoring),
  frameCase('bounded scan', 2.5, { rows: 2048, cols: 16, k: 32 }, scanning),
  frameCase('smoothed gradient', 3.5, { ...SMALL, cols: 8, norm: 'l1' }, smoothing),
  frameCase('discrete gradient', 3.5, { ...SMALL, cols: 8, norm: 'l1' }, shifting),
  frameCase('medians of trials', 1.25, { ...SMALL, cols: 8, norm: 'l1' }, findingMedians),
];
