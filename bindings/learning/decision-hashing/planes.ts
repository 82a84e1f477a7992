// The dense hash: sparse planes of +1 and -1 that between them use every column.

import { storeMatrix } from '../../core/data/dense.js';
import { summarize } from '../../core/data/summary.js';
import { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { summarizeBulk } from '../../kmeans/far-rows.js';
import type { Hash } from './hash.js';

/**
 * `planeSize` terms for each plane: twice a column, plus 1 if it is subtracted. Columns are dealt from
 * a deck that is shuffled whenever it runs out.
 */
export function* drawPlanes(scope: Scope, hash: Hash): Work<Int32Array> {
  const { cols, planeSize } = hash;
  const planes = hash.masks * hash.bitsPerMask;
  const what = `A hash of ${planes} planes of ${planeSize} columns`;
  scope.requireRoom(4 * planes * planeSize, what, 'Use a smaller planeSize.');
  const random = new Random(hash.seed);
  const terms = new Int32Array(planes * planeSize);
  const deck = new Int32Array(cols).map((_, column) => column);
  const latestPlane = new Int32Array(cols).fill(-1);
  let next = cols;
  for (let plane = 0, term = 0; plane < planes; plane++) {
    for (let i = 0, unused = next; i < planeSize; i++) {
      if (next === cols) {
        random.shuffle(deck);
        next = unused = 0;
      }
      // Columns that this plane had before the shuffle stay in the deck for the next.
      while (latestPlane[deck[unused]] === plane) unused++;
      const column = deck[unused];
      deck[unused++] = deck[next++];
      deck[next - 1] = column;
      latestPlane[column] = plane;
      terms[term++] = 2 * column + (random.bits() >>> 31);
    }
    if (plane % 16 === 15) yield;
  }
  return terms;
}

/** Puts each plane half way between the mean of a sample, without its far rows, and one of its rows. */
export function* placePlanes(
  scope: Scope,
  hash: Hash,
  sample: Float64Array,
  random: Random,
): Work<Float64Array> {
  const { cols, planeSize } = hash;
  const release = scope.mark();
  const matrix = storeMatrix(scope, sample, cols);
  const summary = yield* summarize(scope, matrix, 'the sample');
  const { mean } = yield* summarizeBulk(scope, { matrix, summary });
  release();
  const terms = yield* drawPlanes(scope, hash);
  return new Float64Array(terms.length / planeSize).map((_, plane) => {
    const start = cols * random.below(sample.length / cols);
    let sum = 0;
    for (const term of terms.subarray(plane * planeSize, (plane + 1) * planeSize)) {
      const middle = (mean[term >> 1] + sample[start + (term >> 1)]) / 2;
      sum += term & 1 ? -middle : middle;
    }
    return sum;
  });
}
