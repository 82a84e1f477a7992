import { describe, expect, test } from 'vitest';
import { drawMasks } from '../../../bindings/learning/decision-hashing/hasher.ts';
import { shapeHash } from '../../../bindings/learning/decision-hashing/options.ts';
import { drawPlanes } from '../../../bindings/learning/decision-hashing/planes.ts';
import { bucketsOf, planeCode, simHashCode } from '../../reference/decision-hashing.js';
import { hashToBuckets, simHash } from '../../support/decision-hashing.js';
import { normalSource, randomRows } from '../../support/generate.js';
import { inScope } from '../../support/run.js';
import { csrOfEntries, toCsr } from '../../support/sparse.js';

const planesFor = (cols, options) => shapeHash(options, { kind: 'planes', rows: 1000, cols });
const termsOf = (hash) => Array.from(inScope((scope) => drawPlanes(scope, hash)));
const inGroups = (list, size) =>
  Array.from({ length: list.length / size }, (_, i) => list.slice(i * size, (i + 1) * size));

/** The whole code of each row, for masks that between them pick every bit. */
function codesOf(data, hash) {
  const { picks } = drawMasks(hash);
  const bits = hash.bitsPerMask;
  return hashToBuckets(data, hash).map((buckets) => {
    const code = [];
    picks.forEach((pick, i) => {
      code[pick] = (buckets[Math.floor(i / bits)] >> (bits - 1 - (i % bits))) & 1;
    });
    return code;
  });
}

describe('planes', () => {
  test.each([
    [1, undefined, 1],
    [4, undefined, 3],
    [7, 6, 6],
    [20, 1, 1],
    [61, undefined, 4],
    [500, undefined, 25],
  ])('over %i columns, they use every one and none twice', (cols, planeSize, size) => {
    const hash = planesFor(cols, { masks: 4, bitsPerMask: 5, planeSize });
    const terms = termsOf(hash);
    const columns = terms.map((term) => term >> 1);
    expect(inGroups(columns, size).map((plane) => new Set(plane).size)).toEqual(
      new Array(20).fill(size),
    );
    const uses = Array.from({ length: cols }, (_, j) => columns.filter((c) => c === j).length);
    expect(Math.min(...uses)).toBe(Math.floor((20 * size) / cols));
    expect(Math.max(...uses)).toBe(Math.ceil((20 * size) / cols));
    expect(new Set(terms.map((term) => term & 1)).size).toBe(2);
  });

  test.each([1, 15, 16, 17, 50])('%i rows fall on the sides that the twin finds', (count) => {
    for (const [cols, bitsPerMask, round] of [
      [1, 1, Math.fround],
      [2, 24, Number],
      [5, 7, Math.round],
      [130, 6, Number],
      [255, 6, Math.fround],
      [257, 6, Math.fround],
      [260, 6, Math.round],
    ]) {
      const rows = randomRows(count, cols).map((row) => row.map(round));
      const hash = planesFor(cols, { masks: 3, bitsPerMask });
      // Whole thresholds meet whole sums, which are not above them.
      hash.thresholds = hash.thresholds.map((_, i) => (i % 3) - 1);
      const terms = termsOf(hash);
      expect(hashToBuckets(rows, hash)).toEqual(
        rows.map((row) => bucketsOf(planeCode(row, terms, hash.thresholds), bitsPerMask)),
      );
    }
  });
});

describe('SimHash', () => {
  test('the plain mixer has the known values', () => {
    const hash = simHash({ cols: 9, masks: 8, bitsPerMask: 16, mixer: 'plain' });
    const [first, second] = codesOf(csrOfEntries([[[0, 1]], [[1, 1]]], 9), hash).map((code) =>
      inGroups(code, 64).map((word) => BigInt(`0b${word.reverse().join('')}`)),
    );
    expect(first).toEqual([0x2127599bf4321e79n, 0x9b4792000001368fn]);
    expect(second[0]).toBe(0x424eb337e8643cf3n);
  });

  test.each([
    [1, 1, 1],
    [30, 12, 6],
    [32, 16, 8],
    [50, 20, 8],
  ])('%i masks of %i bits are disjoint if they fit', (masks, bitsPerMask, words) => {
    const drawn = drawMasks({ seed: 3, masks, bitsPerMask });
    expect(drawn.words).toBe(words);
    expect(Math.max(...drawn.picks)).toBeLessThan(64 * words);
    for (const mask of inGroups(drawn.picks, bitsPerMask)) {
      expect(new Set(mask).size).toBe(bitsPerMask);
    }
    expect(new Set(drawn.picks).size === masks * bitsPerMask).toBe(masks * bitsPerMask <= 512);
  });

  test.each([
    [1, 3, 5, 'keyed', Number],
    [15, 13, 5, 'plain', Math.fround],
    [16, 30, 12, 'keyed', Math.round],
    [17, 40, 24, 'keyed', Number],
  ])('%i rows have the buckets of the twin', (count, masks, bitsPerMask, mixer, round) => {
    const lengths = [300, 0, 1, 127, 128, 129, 2, 5];
    const rows = randomRows(count, 300).map((row, i) =>
      row.map((value, j) => (j < (lengths[i] ?? 9) ? round(value) : 0)),
    );
    const hash = simHash({ cols: 300, masks, bitsPerMask, mixer, seed: count });
    const { keyHigh, keyLow, words, picks } = drawMasks(hash);
    const key = mixer === 'keyed' ? (BigInt(keyHigh) << 32n) | BigInt(keyLow) : undefined;
    const expected = rows.map((row) => {
      const code = simHashCode(row, words, key);
      const picked = Array.from(picks, (pick) => code[pick]);
      return bucketsOf(picked, bitsPerMask);
    });
    expect(hashToBuckets(toCsr(rows), hash)).toEqual(expected);
  });

  test('the key removes the correlations between bits', () => {
    const columns = Array.from({ length: 2000 }, (_, column) => [[column, 1]]);
    const [plain, keyed] = ['plain', 'keyed'].map((mixer) => {
      const hash = simHash({ cols: 2000, masks: 8, bitsPerMask: 16, mixer });
      const codes = codesOf(csrOfEntries(columns, 2000), hash);
      let largest = 0;
      for (let a = 0; a < 128; a++) {
        for (let b = 0; b < a; b++) {
          const equal = codes.reduce((sum, code) => sum + Number(code[a] === code[b]), 0);
          largest = Math.max(largest, Math.abs(equal / 1000 - 1));
        }
      }
      return largest;
    });
    expect(plain).toBeGreaterThan(0.9);
    expect(keyed).toBeLessThan(0.12);
  });

  test('a code does not depend on the scale of its row', () => {
    const [row] = randomRows(1, 40);
    const rows = [0, 1021, -1000].map((power) => row.map((value) => value * 2 ** power));
    const [usual, ...others] = hashToBuckets(rows, simHash({ cols: 40, masks: 9, bitsPerMask: 9 }));
    expect(others).toEqual([usual, usual]);
  });

  test.each([0.2, 1, Math.PI / 2, 2.5])('rows at an angle of %f differ in t / pi', (angle) => {
    const normal = normalSource(5);
    const dot = (a, b) => a.reduce((sum, value, j) => sum + value * b[j], 0);
    const unit = (row) => row.map((value) => value / Math.sqrt(dot(row, row)));
    const [x, other] = [0, 1].map(() => unit(Array.from({ length: 100 }, normal)));
    const y = unit(other.map((value, j) => value - dot(x, other) * x[j]));
    const pair = toCsr([x, x.map((value, j) => Math.cos(angle) * value + Math.sin(angle) * y[j])]);
    let differing = 0;
    for (let seed = 0; seed < 40; seed++) {
      const [a, b] = codesOf(pair, simHash({ cols: 100, masks: 32, bitsPerMask: 16, seed }));
      differing += a.filter((bit, i) => bit !== b[i]).length;
    }
    expect(Math.abs(differing / (40 * 512) - angle / Math.PI)).toBeLessThan(0.012);
  });
});
