import { allocateMatrix, valuesOf } from '../../bindings/core/data/dense.ts';
import { exponentiateValues } from '../../bindings/generated/linalg.ts';
import { ExpTask } from '../../bindings/generated/structs.ts';
import { nearestNeighbors } from '../../bindings/index.ts';
import { blockEigen } from '../../bindings/core/linalg/block-eigen.ts';
import { multiply } from '../../bindings/core/linalg/product.ts';
import { multiplySparse } from '../../bindings/core/linalg/sparse-product.ts';
import { symmetricEigen } from '../../bindings/core/linalg/symmetric-eigen.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { makeRows, normalSource, randomRows, uniformSource } from '../../test/support/generate.js';
import { laplacian, storeEntries, storeRows } from '../../test/support/matrices.js';
import { inScope } from '../../test/support/run.js';
import { sameValues } from '../support/problem.js';
import { multiplyInJavaScript } from '../support/product.js';
import { check, printTable } from '../support/report.js';

const precision = (wide) => (wide ? 'float64' : 'float32');

/** A matrix of values in [0, 1), and a copy for JavaScript. */
function randomMatrix(scope, rows, cols, wide) {
  const matrix = allocateMatrix(scope, rows, cols, wide);
  const values = Float64Array.from({ length: rows * cols }, uniformSource(rows + cols));
  valuesOf(scope, matrix).set(values);
  return [matrix, values];
}

function multiplyVectorInJavaScript(a, x, out, rows, depth) {
  for (let i = 0; i < rows; i += 2) {
    let first = 0, second = 0; // prettier-ignore
    for (let k = 0, place = i * depth; k < depth; k++, place++) {
      first += a[place] * x[k];
      second += a[place + depth] * x[k];
    }
    out[i] = first;
    out[i + 1] = second;
  }
}

function productCase(name, target, wide, [rows, depth, cols], transposeLeft = false) {
  function* setUp(scope) {
    const [left, a] = randomMatrix(scope, ...(transposeLeft ? [depth, rows] : [rows, depth]), wide);
    const [right, b] = randomMatrix(scope, depth, cols, wide);
    const [out, plain] = randomMatrix(scope, rows, cols, wide);
    const steps = transposeLeft ? [1, rows] : [depth, 1];
    const twin = cols === 1 ? multiplyVectorInJavaScript : multiplyInJavaScript;
    yield;
    return {
      wasm: () => multiply(scope, left, right, out, { transposeLeft }),
      javascript: () => twin(a, b, plain, rows, depth, cols, ...steps),
      agree: () => sameValues(valuesOf(scope, out), plain, wide ? 1e-12 : 1e-5),
      operations: 2 * rows * depth * cols,
    };
  }
  return { name: `${name}, ${precision(wide)}`, target, setUp };
}

function expCase(wide) {
  function* setUp(scope) {
    const [matrix, values] = randomMatrix(scope, 256, 256, wide);
    const plain = values.slice();
    yield;
    const [source] = randomMatrix(scope, 256, 256, wide);
    const task = scope.struct(ExpTask, {
      source: source.fields.data,
      target: matrix.fields.data,
      scale: -20,
      wide,
    });
    return {
      *wasm() {
        yield job(exponentiateValues, task, values.length, 32);
      },
      javascript() {
        for (let i = 0; i < values.length; i++) plain[i] = Math.exp(-20 * values[i]);
      },
      agree: () => sameValues(valuesOf(scope, matrix), plain, wide ? 1e-15 : 1e-5),
    };
  }
  return { name: `exp, ${precision(wide)}`, target: wide ? 3.5 : 5, setUp };
}

function multiplySparseInJavaScript(data, indices, length, dense, cols, out) {
  for (let i = 0; i * length < data.length; i++) {
    for (let j = 0; j < cols; j += 4) {
      let s0 = 0, s1 = 0, s2 = 0, s3 = 0; // prettier-ignore
      for (let entry = i * length; entry < (i + 1) * length; entry++) {
        const x = data[entry], place = indices[entry] * cols + j; // prettier-ignore
        s0 += x * dense[place];
        s1 += x * dense[place + 1];
        s2 += x * dense[place + 2];
        s3 += x * dense[place + 3];
      }
      const place = i * cols + j;
      out[place] = s0, out[place + 1] = s1, out[place + 2] = s2, out[place + 3] = s3; // prettier-ignore
    }
  }
}

function sparseCase(wide) {
  function* setUp(scope) {
    const [size, length, cols, uniform] = [4096, 16, 16, uniformSource(1)];
    const rows = makeRows(size, length, (_, j) => [
      Math.floor(((j + uniform()) * size) / length),
      uniform(),
    ]);
    const sparse = storeEntries(scope, rows, size, wide);
    const indices = Int32Array.from(rows.flat(), ([column]) => column);
    const data = Float64Array.from(rows.flat(), ([, value]) => value);
    const [dense, values] = randomMatrix(scope, size, cols, wide);
    const [out, plain] = randomMatrix(scope, size, cols, wide);
    yield;
    return {
      wasm: () => multiplySparse(scope, sparse, dense, out),
      javascript: () => multiplySparseInJavaScript(data, indices, length, values, cols, plain),
      agree: () => sameValues(valuesOf(scope, out), plain, wide ? 1e-12 : 1e-5),
      operations: 2 * size * length * cols,
    };
  }
  return { name: `sparse times dense, ${precision(wide)}`, target: 1.25, setUp };
}

export const cases = [false, true].flatMap((wide) => [
  productCase('matrix product', wide ? 3.5 : 5, wide, [384, 384, 384]),
  productCase('tall A^T B', wide ? 3.5 : 5, wide, [16, 20_000, 16], true),
  productCase('matrix times vector', 2.5, wide, [256, 256, 1]),
  sparseCase(wide),
  expCase(wide),
]);

/** The symmetric 10-nearest-neighbour graph of two noisy rings. */
function ringGraph(size) {
  const [uniform, normal] = [uniformSource(1), normalSource(2)];
  const points = Array.from({ length: size }, (_, i) => {
    const [radius, angle] = [1 + (i % 2) + 0.05 * normal(), 2 * Math.PI * uniform()];
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  const neighbors = points.map(() => new Set());
  nearestNeighbors(points, { k: 10 }).indices.forEach((j, place) => {
    const i = Math.floor(place / 10);
    neighbors[i].add(j);
    neighbors[j].add(i);
  });
  return neighbors.map((set) => [...set]);
}

function timeSolver(problem, start) {
  function* work(scope) {
    const solver = start(scope);
    const began = performance.now();
    const { iterations, converged } = yield* solver;
    if (iterations) check(`${problem}: converged`, converged);
    return { problem, seconds: (performance.now() - began) / 1000, iterations };
  }
  return inScope(work, { threads: 1 });
}

export function checkFurther() {
  const graph = ringGraph(20_000);
  printTable('Eigen-solvers, one run', [
    timeSolver('dense, 1000 x 1000', (scope) =>
      symmetricEigen(scope, storeRows(scope, randomRows(1000, 1000))),
    ),
    timeSolver('two rings, 20,000 nodes, 2 smallest', (scope) =>
      blockEigen(scope, laplacian(scope, graph), { count: 2, end: 'smallest' }),
    ),
  ]);
}
