// The control loop, over shards that may be anywhere: place the planes, count, and add up.

import { concatenate } from '../../core/data/concatenate.js';
import { invalidData } from '../../core/data/input.js';
import { Random } from '../../core/linalg/random.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Shards } from '../../core/runtime/shards.js';
import { type ClassCounts, mergeCounts, requireCountable } from './counts.js';
import type { Hash } from './hash.js';
import { type HashSettings, shapeHash } from './options.js';
import { placePlanes } from './planes.js';
import type { LabelledRows } from './rows.js';
import { type ShardShape, countStep, sampleSize, sampleStep, shapeStep } from './steps.js';

/** All that a model is. It is never changed, only replaced. */
export interface DecisionState extends ClassCounts {
  hash: Hash;
}

function joinShapes(shapes: ShardShape[]): ShardShape {
  const rows = shapes.reduce((sum, shape) => sum + shape.rows, 0);
  if (rows === 0) throw invalidData('The shards have no rows.');
  requireCountable(rows);
  const [{ kind, cols }] = shapes;
  for (const [shard, shape] of shapes.entries()) {
    if (shape.kind !== kind) {
      throw invalidData(`Shards 0 and ${shard} are not both dense or both sparse.`);
    }
    if (shape.cols === cols) continue;
    const message = `Shard ${shard} has ${shape.cols} columns; expected ${cols}, as in shard 0.`;
    throw new CentroidalError('WRONG_WIDTH', message);
  }
  return { kind, rows, cols };
}

/** Rows are drawn by their place among all rows, so the sample does not depend on the split. */
function* drawSample(shards: Shards<LabelledRows>, shapes: ShardShape[], random: Random) {
  const { rows, cols } = joinShapes(shapes);
  const size = Math.min(sampleSize(cols), rows);
  const drawn = new Uint32Array(size).map((_, i) => (size < rows ? random.below(rows) : i)).sort();
  let end = 0;
  const messages = shapes.map((shape) => {
    const start = end;
    end += shape.rows;
    return { picks: drawn.filter((row) => row >= start && row < end).map((row) => row - start) };
  });
  return concatenate(Float64Array, yield* shards.each(sampleStep, (shard) => messages[shard]));
}

export function* chooseHash(
  scope: Scope,
  shards: Shards<LabelledRows>,
  settings: HashSettings,
): Work<Hash> {
  scope.report('sampling', 0, 0);
  const shapes = yield* shards.each(shapeStep, () => ({}));
  const hash = shapeHash(settings, joinShapes(shapes));
  if (hash.kind === 'simhash' || settings.thresholds === 'zero') return hash;
  // The planes draw from the seed itself.
  const random = new Random(new Random(hash.seed).bits());
  const sample = yield* drawSample(shards, shapes, random);
  return { ...hash, thresholds: yield* placePlanes(scope, hash, sample, random) };
}

export function* countShards(
  scope: Scope,
  shards: Shards<LabelledRows>,
  hash: Hash,
): Work<DecisionState> {
  const parts = yield* shards.each(countStep, () => hash);
  return { ...(yield* mergeCounts(scope, hash, parts)), hash };
}
