import { describeData } from '../../bindings/core/data/either-form.ts';
import { averageFrequencies, countClasses } from '../../bindings/generated/decision-hashing.ts';
import { ClassCountTask, FrequencyTask } from '../../bindings/generated/structs.ts';
import { countRows } from '../../bindings/learning/decision-hashing/counts.ts';
import { drawMasks, makeHasher } from '../../bindings/learning/decision-hashing/hasher.ts';
import { shapeHash } from '../../bindings/learning/decision-hashing/options.ts';
import { drawPlanes } from '../../bindings/learning/decision-hashing/planes.ts';
import { loadLabelledRows } from '../../bindings/learning/decision-hashing/rows.ts';
import { storeTable } from '../../bindings/learning/decision-hashing/score.ts';
import { directTable } from '../../bindings/learning/decision-hashing/table.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { blobs } from '../../test/support/generate.js';
import { zipfDocuments } from '../../test/support/sparse.js';
import { sameValues } from '../support/problem.js';

const [ROWS, MASKS, BITS] = [8000, 30, 12];

function* hashed(scope, data, kind, classes = 2) {
  const hash = shapeHash({ masks: MASKS, bitsPerMask: BITS }, { kind, ...data });
  const labels = Int32Array.from({ length: data.rows }, (_, i) => i % classes);
  const rows = yield* loadLabelledRows(scope, describeData(data, 'data'), labels, kind);
  const { buckets, hashRows } = yield* makeHasher(scope, hash, rows, data.rows);
  const work = hashRows(0, data.rows);
  yield work;
  const read = () => scope.blockAt(Int32Array, buckets.fields.data, MASKS * data.rows).load();
  return { hash, labels, rows, buckets, work, read };
}

const running = (work) =>
  function* () {
    yield work;
  };

function cutInJavaScript({ data, rows, cols }, columns, signs, { planeSize, thresholds }, out) {
  for (let row = 0; row < rows; row++) {
    const start = row * cols;
    for (let mask = 0, plane = 0, term = 0; mask < MASKS; mask++) {
      let bucket = mask;
      for (let bit = 0; bit < BITS; bit++) {
        let sum = 0;
        for (let i = 0; i < planeSize; i++, term++)
          sum += signs[term] * data[start + columns[term]];
        bucket = (bucket << 1) | (sum > thresholds[plane++]);
      }
      out[mask * rows + row] = bucket;
    }
  }
}

const planes = (cols) => ({
  name: `buckets by planes, ${cols} columns`,
  target: 5,
  *setUp(scope) {
    const data = blobs({ rows: ROWS, cols });
    const { hash, work, read } = yield* hashed(scope, data, 'planes');
    const terms = yield* drawPlanes(scope, hash);
    const columns = terms.map((term) => term >> 1);
    const signs = Float64Array.from(terms, (term) => (term & 1 ? -1 : 1));
    const expected = new Int32Array(MASKS * ROWS);
    return {
      wasm: running(work),
      javascript: () => cutInJavaScript(data, columns, signs, hash, expected),
      agree: () => sameValues(read(), expected),
    };
  },
});

/** The mixer on `word`, which holds the low and the high half. */
function mixInJavaScript(word) {
  const low = word[0] ^ ((word[0] >>> 23) | (word[1] << 9));
  const high = word[1] ^ (word[1] >>> 23);
  const middle = Math.imul(low >>> 16, 0x5c37) + (Math.imul(low & 0xffff, 0x5c37) >>> 16);
  const across = (Math.imul(low & 0xffff, 0xf432) + (middle & 0xffff)) >>> 16;
  const carry = Math.imul(low >>> 16, 0xf432) + (middle >>> 16) + across;
  word[1] = carry + Math.imul(low, 0x2127599b) + Math.imul(high, 0xf4325c37);
  word[0] = Math.imul(low, 0xf4325c37) ^ (word[1] >>> 15);
}

function simHashInJavaScript({ data, indices, indptr, rows, cols }, drawn, out) {
  const { keyHigh, keyLow, words, picks } = drawn;
  const [sums, signed, word] = [
    new Float32Array(64 * words),
    new Float32Array(2),
    new Int32Array(2),
  ];
  for (let row = 0; row < rows; row++) {
    sums.fill(0);
    for (let p = indptr[row]; p < indptr[row + 1]; p++) {
      signed[0] = -data[p];
      signed[1] = data[p];
      for (let w = 0; w < words; w++) {
        const id = indices[p] + 1 + (w >> 1) * cols;
        word[0] = w & 1 ? -id : id;
        word[1] = -(w & 1);
        mixInJavaScript(word);
        word[0] ^= keyLow;
        word[1] ^= keyHigh;
        mixInJavaScript(word);
        for (let i = 64 * w, low = word[0], high = word[1]; i < 64 * w + 32; i++) {
          sums[i] += signed[(low >>> i) & 1];
          sums[i + 32] += signed[(high >>> i) & 1];
        }
      }
    }
    for (let mask = 0, i = 0; mask < MASKS; mask++) {
      let bucket = mask;
      for (let bit = 0; bit < BITS; bit++) bucket = (bucket << 1) | (sums[picks[i++]] > 0);
      out[mask * rows + row] = bucket;
    }
  }
}

const simHash = {
  name: 'buckets by SimHash, 100 entries',
  target: 5,
  *setUp(scope) {
    const data = zipfDocuments({ rows: 800, cols: 50_000, terms: 100 });
    const { hash, work, read } = yield* hashed(scope, data, 'simhash');
    const [drawn, expected] = [drawMasks(hash), new Int32Array(MASKS * data.rows)];
    return {
      wasm: running(work),
      javascript: () => simHashInJavaScript(data, drawn, expected),
      agree: () => sameValues(read(), expected),
    };
  },
};

function countInJavaScript(buckets, labels, classes, counts) {
  counts.fill(0);
  const rows = labels.length;
  for (let start = 0; start < buckets.length; start += rows) {
    for (let row = 0; row < rows; row++) counts[buckets[start + row] * classes + labels[row]]++;
  }
}

const counting = {
  name: 'counting classes in buckets',
  target: 1.25,
  *setUp(scope) {
    const data = blobs({ rows: 4 * ROWS, cols: 16 });
    const { hash, labels, rows, buckets, read } = yield* hashed(scope, data, 'planes');
    const table = yield* directTable(scope, hash, 2);
    const fields = { buckets, first: 0, rows: data.rows, labels: rows.labels, table };
    const work = job(countClasses, scope.struct(ClassCountTask, fields), MASKS, 25 * data.rows);
    const [plain, expected] = [read(), new Uint32Array(2 * MASKS * 2 ** BITS)];
    const { counts } = table.fields;
    return {
      *wasm() {
        scope.blockAt(Uint32Array, counts, expected.length).clear();
        yield work;
      },
      javascript: () => countInJavaScript(plain, labels, 2, expected),
      agree: () => sameValues(scope.blockAt(Uint32Array, counts, expected.length).view(), expected),
    };
  },
};

/** JavaScript is given a slot for every bucket, which spares it the index. */
function scoreInJavaScript(buckets, counts, classes, out) {
  out.fill(0);
  for (let row = 0; row < ROWS; row++) {
    let seen = 0;
    for (let mask = 0; mask < MASKS; mask++) {
      const start = buckets[mask * ROWS + row] * classes;
      let total = 0;
      for (let c = 0; c < classes; c++) total += counts[start + c];
      if (total === 0) continue;
      seen++;
      const share = 1 / total;
      for (let c = 0; c < classes; c++) out[row * classes + c] += counts[start + c] * share;
    }
    for (let c = 0; c < classes; c++) out[row * classes + c] /= seen;
  }
}

const scoring = (classes) => ({
  name: `averaging frequencies, ${classes} classes`,
  target: 1.25,
  *setUp(scope) {
    const data = blobs({ rows: ROWS, cols: 16 });
    const { hash, labels, rows, buckets, read } = yield* hashed(scope, data, 'planes', classes);
    const table = yield* storeTable(scope, { ...(yield* countRows(scope, hash, rows)), hash });
    const [plain, counts] = [read(), new Uint32Array(classes * MASKS * 2 ** BITS)];
    countInJavaScript(plain, labels, classes, counts);
    const expected = new Float64Array(ROWS * classes);
    const [probabilities, winners, prior] = [0, 1, 2].map(() =>
      scope.zeroed(Float64Array, expected.length),
    );
    const task = scope.struct(FrequencyTask, { buckets, table, prior, probabilities, winners });
    return {
      wasm: running(job(averageFrequencies, task, ROWS, 2000)),
      javascript: () => scoreInJavaScript(plain, counts, classes, expected),
      agree: () => sameValues(probabilities.view(), expected),
    };
  },
});

export const cases = [planes(16), planes(784), simHash, counting, scoring(2), scoring(10)];
