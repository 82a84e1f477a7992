// What Random Decision Hashing asks of a shard.

import { type DenseMatrix, valuesOf } from '../../core/data/dense.js';
import { copyRowsTo } from '../../core/data/rows.js';
import { type Step, arrayOf, requireInMessage } from '../../core/runtime/shards.js';
import { inSlices } from '../../core/runtime/slices.js';
import { type ClassCounts, countRows } from './counts.js';
import { type Hash, faultOfHash, hashRules } from './hash.js';
import type { LabelledRows } from './rows.js';

export interface ShardShape {
  kind: Hash['kind'];
  rows: number;
  cols: number;
}

export const shapeStep: Step<LabelledRows, Record<string, never>, ShardShape> = {
  name: 'decision-hashing.shape',
  rules: {},
  *run(_scope, { kind, matrix }) {
    yield;
    return { kind, rows: matrix.fields.rows, cols: matrix.fields.cols };
  },
};

/** The rows that place the planes: 1,024, or fewer if they are very wide. */
export function sampleSize(cols: number): number {
  return Math.min(Math.max(Math.floor(2 ** 20 / cols), 64), 1024);
}

/** The values of some dense rows. */
export const sampleStep: Step<LabelledRows, { picks: Uint32Array }, Float64Array> = {
  name: 'decision-hashing.sample',
  rules: { picks: /* @__PURE__ */ arrayOf(Uint32Array) },
  *run(scope, { kind, matrix }, { picks }) {
    const { rows, cols } = matrix.fields;
    requireInMessage(kind === 'planes', 'only dense rows are sampled');
    const areRows = picks.length <= sampleSize(cols) && picks.every((row) => row < rows);
    requireInMessage(areRows, `picks must be at most ${sampleSize(cols)} of its ${rows} rows`);
    const sample = new Float64Array(picks.length * cols);
    yield* inSlices(picks.length, 16 * cols, (begin, end) => {
      const values = valuesOf(scope, matrix as DenseMatrix);
      copyRowsTo(sample.subarray(begin * cols), values, cols, picks.subarray(begin, end));
    });
    return sample;
  },
};

export const countStep: Step<LabelledRows, Hash, ClassCounts> = {
  name: 'decision-hashing.count',
  rules: /* @__PURE__ */ hashRules(),
  run(scope, shard, hash) {
    const fits = hash.kind === shard.kind && hash.cols === shard.matrix.fields.cols;
    const fault = fits ? faultOfHash(hash) : 'the hash is for rows of another form or width';
    requireInMessage(fault === undefined, fault ?? '');
    return countRows(scope, hash, shard);
  },
};
