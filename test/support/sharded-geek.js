import path from 'node:path';
import { expect } from 'vitest';
import { SAVED_FORM } from '../../bindings/core/model/model.ts';
import { readLabels } from './shards.js';

/** A fit on shards, with its label files under `root`, against one on all the rows. */
export function expectSameGeek(sharded, whole, root = '') {
  const inertia = expect.closeTo(whole.inertia, 6);
  expect(sharded[SAVED_FORM]()).toEqual({ ...whole[SAVED_FORM](), inertia });
  expect(sharded.radii).toEqual(whole.radii);
  expect(readLabels(sharded.labelFiles.map((file) => path.join(root, file)))).toEqual(whole.labels);
}
