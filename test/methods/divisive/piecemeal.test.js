import { describe, expect, test } from 'vitest';
import {
  divisiveClustering,
  loadModel,
  piecemealPddp,
  saveModel,
} from '../../../bindings/index.ts';
import { currentEngine } from '../../../bindings/core/runtime/engine.ts';
import { minus, ranked, squareOf } from '../../reference/divisive.js';
import { dot } from '../../reference/linalg.js';
import { blobs, randomRows, rowsOf } from '../../support/generate.js';
import { expectClose, expectError } from '../../support/run.js';
import { toCsr, toDense, zipfDocuments } from '../../support/sparse.js';

const pddp = (data, k) => divisiveClustering(data, { k, algorithm: 'pddp' });
const plainRows = (matrix) =>
  matrix.indptr ? toDense(matrix) : matrix.data ? rowsOf(matrix) : matrix;

function multiplyOut({ centres, coefficients }) {
  const lines = plainRows(centres);
  const columns = lines[0].map((_, j) => lines.map((line) => line[j]));
  return toDense(coefficients).map((mix) => columns.map((column) => dot(mix, column)));
}

const residualsOf = (rows, { representation }) =>
  multiplyOut(representation).map((mix, i) => minus(rows[i], mix));

describe.each([
  ['dense', rowsOf(blobs({ rows: 180, cols: 9, spread: 0.5 })), (rows) => rows],
  ['sparse', toDense(zipfDocuments({ rows: 180, cols: 61, terms: 10 })), toCsr],
])('%s rows', (_, rows, form) => {
  const settings = { k: 12, sections: 3, sectionCentres: 11 };
  const fit = (options) => piecemealPddp(form(rows), { ...settings, ...options });
  const parts = [0, 60, 120].map((first) => rows.slice(first, first + 60));

  test.each([1, 2, 5])(
    'are fitted by the %d nearest PDDP centres of their section',
    (centresPerRow) => {
      const result = fit({ centresPerRow });
      const { coefficients, error } = result.representation;
      const centres = plainRows(result.representation.centres);
      expect(centres).toEqual(parts.flatMap((part) => plainRows(pddp(form(part), 11).centroids)));
      const residuals = residualsOf(rows, result);
      rows.forEach((row, i) => {
        const first = 11 * Math.floor(i / 60);
        const order = ranked(
          centres.slice(first, first + 11).map((centre) => squareOf(minus(row, centre))),
        );
        const used = [
          ...coefficients.indices.subarray(coefficients.indptr[i], coefficients.indptr[i + 1]),
        ];
        expect(used).toEqual(
          order
            .slice(0, centresPerRow)
            .map((c) => first + c)
            .sort((a, b) => a - b),
        );
        for (const c of used) expect(dot(residuals[i], centres[c])).toBeCloseTo(0, 9);
      });
      expectClose([error], [Math.sqrt(squareOf(residuals.flat()) / squareOf(rows.flat()))], 1e-10);
    },
  );

  test('are fitted no worse by more centres', () => {
    const nearest = fit({ approximation: 'nearest' });
    expect([...nearest.representation.coefficients.data]).toEqual(rows.map(() => 1));
    const fits = [nearest, ...[1, 2, 3, 6].map((centresPerRow) => fit({ centresPerRow }))];
    const squares = fits.map((result) => residualsOf(rows, result).map(squareOf));
    for (let i = 1; i < fits.length; i++) {
      expect(squares[i].filter((square, row) => square > squares[i - 1][row] + 1e-10)).toEqual([]);
    }
  });

  test.each([true, false])(
    'give the tree of PDDP on the product, rebuilding small leaves: %s',
    (rebuildSmallLeaves) => {
      const result = fit({ k: 50, rebuildSmallLeaves });
      const product = multiplyOut(result.representation);
      const plain = pddp(product, 50);
      expect(result.labels).toEqual(plain.labels);
      expectClose(plainRows(result.centroids).flat(), plain.centroids.flat(), 0, 1e-12);
      expectClose([result.inertia], [plain.inertia], 1e-10);
      expect(loadModel(saveModel(result)).predict(product)).toEqual(result.labels);
    },
  );

  test('give the tree of PDDP on the data if each is a centre', () => {
    const result = fit({ sectionCentres: 60 });
    expect(result.representation.error).toBeLessThan(1e-7);
    expect(result.labels).toEqual(pddp(rows, 12).labels);
  });

  test('give the same from a matrix, a list, an iterator or an async iterator', async () => {
    const options = { ...settings, sections: undefined };
    const sections = parts.map(form);
    async function* arriving() {
      yield* sections;
    }
    const whole = fit();
    expect(piecemealPddp(sections, options)).toEqual(whole);
    expect(piecemealPddp(sections.values(), options)).toEqual(whole);
    expect(await piecemealPddp.async(arriving(), options)).toEqual(whole);
    expect(await piecemealPddp.async(form(rows), settings)).toEqual(whole);
  });

  test('take the least coefficients when centres are dependent', () => {
    // On a line through 0, those are in proportion to the centres.
    const onLine = randomRows(40, 1).map(([x]) => [x + 3, 2 * (x + 3), 0]);
    const { representation } = piecemealPddp(form(onLine), {
      k: 2,
      sections: 1,
      sectionCentres: 3,
      centresPerRow: 3,
    });
    const places = plainRows(representation.centres).map(([x]) => x);
    const least = onLine.flatMap(([x]) => places.map((place) => (x * place) / squareOf(places)));
    expectClose(representation.coefficients.data, least, 1e-4);
    expectClose(multiplyOut(representation).flat(), onLine.flat(), 1e-9);
  });

  test('may be too few to split, or all zero', () => {
    const values = [...new Array(50).fill(0), 10, 20, 30].map((x) => [x]);
    const result = piecemealPddp(form(values), { k: 5 });
    expect(result.sizes.toSorted((a, b) => a - b)).toEqual([0, 1, 1, 1, 50]);
    expect(result.predict([[1e6]])[0]).toBe(result.labels[52]);
    expect(piecemealPddp(form([[0], [0]]), { k: 2 })).toMatchObject({
      sizes: [2, 0],
      inertia: 0,
      representation: { error: 0 },
    });
  });
});

test('a large offset does not hide the scatter of dense rows', () => {
  const { sizes, inertia } = piecemealPddp(
    [0, 1, 2, 50, 51, 52].map((x) => 1.7e12 + x),
    { k: 2 },
  );
  expect(sizes).toEqual([3, 3]);
  expect(inertia).toBeCloseTo(4, 0);
});

test('sections are read once from one buffer, and none is kept', async () => {
  const [rows, cols, count] = [1000, 128, 12];
  const sections = Array.from({ length: count }, (_, seed) => blobs({ rows, cols, seed }));
  const { heap } = currentEngine();
  const idle = heap.usedBytes;
  let [reads, peak] = [0, 0];
  function* reusing() {
    const data = new Float32Array(rows * cols);
    for (const section of sections) {
      expect(heap.usedBytes).toBe(idle);
      data.set(section.data);
      reads++;
      yield { data, rows, cols };
    }
  }
  const fractions = [];
  const onProgress = ({ fraction }) => {
    fractions.push(fraction);
    peak = Math.max(peak, heap.usedBytes - idle);
  };
  const options = { k: 4, sectionCentres: 6, centresPerRow: 2 };
  const result = await piecemealPddp.async(reusing(), { ...options, threads: 3, onProgress });
  expect(reads).toBe(count);
  expect(peak).toBeLessThan((4 * rows * cols * count) / 5);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(result.representation.coefficients.data).toHaveLength(2 * rows * count);
  const alone = piecemealPddp(sections, { ...options, threads: 1 });
  expect(saveModel(result)).toBe(saveModel(alone));
  expectClose(result.labels, alone.labels, 0);
});

test('a bad section is named, and closes the iterator', () => {
  const fit = (data, options) => () => piecemealPddp(data, { k: 2, ...options });
  const good = [
    [1, 2],
    [3, 4],
  ];
  let isClosed = false;
  function* sections() {
    try {
      yield* [good, [[1, NaN]], good];
    } finally {
      isClosed = true;
    }
  }
  expectError(fit(sections()), 'INVALID_VALUE', /section 1 has NaN at row 0, column 1/);
  expect(isClosed).toBe(true);
  expectError(fit([good, [[1]]]), 'WRONG_WIDTH', /section 1/);
  expectError(fit([good, []]), 'INVALID_DATA', /section 1 has no rows/);
  expectError(fit([good, toCsr(good)]), 'INVALID_DATA', /section 1 must be dense/);
  expectError(fit([].values()), 'INVALID_DATA', /no sections/);
  expectError(fit([good], { k: 3 }), 'TOO_FEW_ROWS', /3.*2/);
  expectError(fit([good], { sections: 2 }), 'INVALID_OPTION', /sections/);
  expectError(fit((async function* () {})()), 'UNSUPPORTED_INPUT', /piecemealPddp.async/);
});
