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
  const keys = scope.allocate(8 * rows);
  const work = scope.allocate(24 * (cols + 1));
  const ranges = [[0, rows]];
  for (const [first, count] of ranges) {
    if (count <= groupSize) continue;
    const members = panels.fields.members + 4 * first;
    scope.call(projectOnSpread, matrix, members, count, keys, work);
    const key = scope.view(Float64Array, keys, rows);
    scope.view(Int32Array, members, count).sort((a, b) => key[a] - key[b]);
    const left = groupSize * Math.floor(Math.ceil(count / groupSize) / 2);
    ranges.push([first, left], [first + left, count - left]);
    yield;
  }
  release();
}
