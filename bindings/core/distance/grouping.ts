import { projectOnSpread } from '../../generated/core.js';
import type { Panels } from '../../generated/structs.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';

/**
 * Reorders the members of panels of float64 rows, so that each run of `groupSize` slots holds rows
 * that lie near each other. It halves the rows again and again across their widest spread.
 */
export function* groupNearby(scope: Scope, panels: Struct<Panels>, groupSize: number): Work {
  const { matrix } = panels.fields.source.fields;
  const { rows, cols } = matrix.fields;
  const release = scope.mark();
  const keys = scope.array(Float64Array, rows);
  const work = scope.array(Float64Array, 3 * (cols + 1));
  const slots = scope.blockAt(Int32Array, panels.fields.members, rows);
  const ranges = [[0, rows]];
  for (const [first, count] of ranges) {
    if (count <= groupSize) continue;
    const members = slots.part(first, count);
    scope.call(projectOnSpread, matrix, members, count, keys, work);
    const key = keys.view();
    members.view().sort((a, b) => key[a] - key[b]);
    const left = groupSize * Math.floor(Math.ceil(count / groupSize) / 2);
    ranges.push([first, left], [first + left, count - left]);
    yield;
  }
  release();
}
