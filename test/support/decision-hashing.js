import { describeData } from '../../bindings/core/data/either-form.ts';
import { makeHasher } from '../../bindings/learning/decision-hashing/hasher.ts';
import { loadRows } from '../../bindings/learning/decision-hashing/rows.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';
import { makeRows } from './generate.js';

/** Each row's buckets, from the kernels. */
export function hashToBuckets(data, hash) {
  const source = describeData(data, 'data');
  function* work(scope) {
    const rows = yield* loadRows(scope, source, hash.kind);
    const { buckets, hashRows } = yield* makeHasher(scope, hash, rows, source.rows);
    yield hashRows(0, source.rows);
    const { data: address, stride } = buckets.fields;
    const values = scope.blockAt(Int32Array, address, stride * hash.masks).view();
    return makeRows(source.rows, hash.masks, (row, mask) => values[mask * stride + row]);
  }
  return drive({ options: {}, work });
}

export function simHash(fields) {
  const thresholds = new Float64Array(0);
  return { kind: 'simhash', seed: 0, planeSize: 0, thresholds, mixer: 'keyed', ...fields };
}
