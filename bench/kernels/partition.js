import { boundingBox, takeColumns } from '../../bindings/core/data/columns.ts';
import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { storeMatrix, valuesOf } from '../../bindings/core/data/dense.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { findBoundary } from '../../bindings/methods/rpkm-bwkm/boundary.ts';
import { Boxes } from '../../bindings/methods/rpkm-bwkm/boxes.ts';
import { findKeys } from '../../bindings/methods/rpkm-bwkm/grid.ts';
import { blobs } from '../../test/support/generate.js';
import { sameValues } from '../support/problem.js';

const ROWS = 50_000;

/** A case on float32 rows. `prepare` gives a generator of our output, and a function of the plain one. */
function onRows(name, target, cols, prepare) {
  function* setUp(scope) {
    const matrix = blobs({ rows: ROWS, cols });
    const data = yield* loadDataset(scope, describeDense(matrix, 'data'));
    const [run, plain] = prepare(scope, data, matrix.data, yield* boundingBox(scope, data.matrix));
    let ours, theirs;
    return {
      *wasm() {
        const release = scope.mark();
        ours = yield* run();
        release();
      },
      javascript: () => (theirs = plain()),
      agree: () => sameValues(ours(), theirs),
    };
  }
  return { name, target, setUp };
}

const ranges = onRows('column ranges', 2.5, 4, (scope, { matrix, cols }, values) => [
  function* () {
    const { low, high } = yield* boundingBox(scope, matrix);
    return () => [...low, ...high];
  },
  () => {
    const box = new Float64Array(2 * cols).fill(Infinity).fill(-Infinity, cols);
    for (let place = 0; place < values.length;) {
      for (let j = 0; j < cols; j++, place++) {
        if (values[place] < box[j]) box[j] = values[place];
        if (values[place] > box[cols + j]) box[cols + j] = values[place];
      }
    }
    return box;
  },
]);

const copies = onRows('column copies', 1.5, 32, (scope, { matrix, cols }, values) => {
  const columns = Int32Array.from({ length: 16 }, (_, j) => 2 * j);
  const copy = new Float32Array(ROWS * 16);
  return [
    function* () {
      const taken = yield* takeColumns(scope, matrix, columns);
      return () => valuesOf(scope, taken);
    },
    () => {
      for (let i = 0; i < ROWS; i++)
        for (let j = 0; j < 16; j++) copy[16 * i + j] = values[i * cols + columns[j]];
      return copy;
    },
  ];
});

const gridKeys = onRows('grid keys', 2.5, 3, (scope, { matrix, cols }, values, box) => {
  const keys = new Int32Array(ROWS);
  const { low } = box;
  const sides = box.high.map((high, j) => high - low[j]);
  return [
    function* () {
      const found = yield* findKeys(scope, matrix, box, 6);
      return () => scope.blockAt(Int32Array, found.fields.data, ROWS).view();
    },
    () => {
      for (let i = 0; i < ROWS; i++) {
        let key = 0;
        for (let j = 0; j < cols; j++)
          key |= Math.min((((values[i * cols + j] - low[j]) / sides[j]) * 64) | 0, 63) << (6 * j);
        keys[i] = key;
      }
      return keys;
    },
  ];
});

const routing = onRows('routing to 100 boxes', 1.5, 3, (scope, data, values, box) => {
  const boxes = new Boxes(scope, data, box);
  for (let count = 1; count < 100; count++) boxes.cut(count - 2 ** Math.floor(Math.log2(count)));
  const [axes, children] = [Int32Array.from(boxes.axes), Int32Array.from(boxes.children)];
  const thresholds = Float64Array.from(boxes.thresholds);
  const [routed, found] = [scope.array(Int32Array, ROWS), new Int32Array(ROWS)];
  return [
    function* () {
      yield* boxes.route(routed);
      return () => routed.view();
    },
    () => {
      for (let i = 0; i < ROWS; i++) {
        let node = 0;
        while (children[node] >= 0)
          node = children[node] + Number(values[3 * i + axes[node]] > thresholds[node]);
        found[i] = ~children[node];
      }
      return found;
    },
  ];
});

// Float64 has two lanes, so the target is that of a streaming kernel.
const misassignment = onRows('misassignment, k = 32', 2.5, 4, (scope, { cols }, narrow) => {
  const values = Float64Array.from(narrow);
  const centres = values.slice(0, 32 * cols);
  const means = storeMatrix(scope, values, cols);
  const diagonals = scope.arrayOf(Float64Array, new Float64Array(ROWS).fill(0.1));
  const found = new Float64Array(ROWS);
  return [
    function* () {
      const { misassignments } = yield* findBoundary(scope, means, diagonals, centres);
      return () => misassignments;
    },
    () => {
      for (let i = 0; i < ROWS; i++) {
        let best = Infinity, second = Infinity; // prettier-ignore
        for (let place = 0; place < centres.length;) {
          let square = 0;
          for (let j = 0; j < cols; j++) {
            const difference = values[i * cols + j] - centres[place++];
            square += difference * difference;
          }
          if (square >= second) continue;
          second = square < best ? best : square;
          if (square < best) best = square;
        }
        found[i] = Math.max(0, 0.2 - (Math.sqrt(second) - Math.sqrt(best)));
      }
      return found;
    },
  ];
});

export const cases = [ranges, copies, gridKeys, routing, misassignment];
