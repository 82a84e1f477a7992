// What the chain needs of a family of distributions, and what the families share.

import { MOST_CODE_BITS, SCORE_GROUP, SKETCH_BYTES } from '../../generated/fastex.js';
import { type MixtureFamily, Sketches } from '../../generated/structs.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Settings } from './options.js';

/** Rows, and the clusters that they can be put in. */
export interface Mixture {
  family: Struct<MixtureFamily>;
  rows: number;
  /** The costs of one exact value, of one of a row's k values, and of changing a cluster's sketch. */
  costs: { value: number; scan: number; sketch: number };
}

export interface MixtureToFit<Learned> extends Mixture {
  /** Empties every cluster. Only a family whose statistics gather rounding errors has it. */
  empty?(): Work;
  /** What a model needs of the clusters as they are. */
  read(labels: Int32Array): Work<Learned>;
  /** Labels from k-means. */
  cluster(): Work<Int32Array>;
}

export function allocateSketches(
  scope: Scope,
  rows: number,
  { k, bits, proposal, failureProbability }: Settings,
): Struct<Sketches> {
  const padded = Math.ceil(k / SCORE_GROUP) * SCORE_GROUP;
  const isWhole = proposal === 'bound';
  const margin = isWhole ? Math.sqrt((Math.log(k) - Math.log(failureProbability)) / (2 * bits)) : 0;
  const cosine = (_: unknown, differing: number) =>
    Math.cos(Math.PI * Math.max(differing / bits - margin, 0));
  return scope.struct(Sketches, {
    k,
    codeBytes: bits / 8,
    isWhole,
    cosines: scope.arrayOf(Float32Array, Array.from({ length: bits + 1 }, cosine)),
    rows: scope.allocate(rows * SKETCH_BYTES),
    codes: scope.zeroed(Uint8Array, (padded * MOST_CODE_BITS) / 8),
    norms: scope.zeroed(Float32Array, padded),
    slopes: scope.zeroed(Float32Array, padded),
    offsets: scope.arrayOf(Float32Array, new Float32Array(padded).fill(-Infinity)),
    normSum: 0,
  });
}
