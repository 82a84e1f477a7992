// The options of Random Decision Hashing, and the hash that they ask for.

import { isList } from '../../core/data/input.js';
import type { Labels } from '../../kmeans/labels.js';
import {
  type Checked,
  invalidOption,
  leftOut,
  oneOf,
  optional,
  rule,
  runRules,
  wholeNumber,
} from '../../core/runtime/options.js';
import type { RunOptions } from '../../core/runtime/scope.js';
import { type Hash, MOST_BUCKETS, countBuckets, hashRules } from './hash.js';
import type { ShardShape } from './steps.js';

export interface HashOptions {
  /** Default: 'planes' for dense rows, 'simhash' for sparse ones. */
  hash?: 'planes' | 'simhash' | undefined;
  /** The partitions whose frequencies are averaged. Default 30. */
  masks?: number | undefined;
  /** A mask has 2 to this power buckets. Default: log2(rows) - 2, kept from 4 to 16. */
  bitsPerMask?: number | undefined;
  /** The columns in a plane. Default: enough to use them all, and at least 3. */
  planeSize?: number | undefined;
  /** Planes are placed by a 'sample' of the rows (default), or pass through 'zero' as in the paper. */
  thresholds?: 'sample' | 'zero' | undefined;
  /** SimHash mixes a column twice, 'keyed' by the seed (default), or once, 'plain', as in the paper. */
  mixer?: 'keyed' | 'plain' | undefined;
  /** The same seed gives the same result. Default 0. */
  seed?: number | undefined;
}

export interface BatchOptions extends RunOptions {
  /** The class of each row: a number or a string. */
  labels: Labels;
}

export type HashSettings = Checked<ReturnType<typeof hashOptionRules>>;

export function hashOptionRules() {
  const { kind, masks, bitsPerMask, mixer, seed } = hashRules();
  return {
    hash: optional(kind),
    masks: optional(masks),
    bitsPerMask: optional(bitsPerMask),
    planeSize: optional(wholeNumber(1)),
    thresholds: optional(oneOf(['sample', 'zero'])),
    mixer: optional(mixer),
    seed: optional(seed),
  };
}

export function requireNoHashOptions(settings: HashSettings): void {
  for (const name of Object.keys(hashOptionRules()) as (keyof HashSettings)[]) {
    if (settings[name] === undefined) continue;
    throw invalidOption(name, 'left out, as like gives the hash', settings[name]);
  }
}

export function batchRules() {
  return {
    labels: rule<Labels>('an array with a label for each row', isList),
    weights: leftOut('randomDecisionHashing counts rows'),
    ...runRules(),
  };
}

/** The hash for rows of this shape, with any planes still passing through zero. */
export function shapeHash(settings: HashSettings, { kind, rows, cols }: ShardShape): Hash {
  const foreign = kind === 'planes' ? (['mixer'] as const) : (['planeSize', 'thresholds'] as const);
  for (const name of foreign) {
    if (settings[name]) throw invalidOption(name, `left out with hash '${kind}'`, settings[name]);
  }
  const { masks = 30, mixer = 'keyed', seed = 0 } = settings;
  const { bitsPerMask = Math.min(Math.max(Math.round(Math.log2(rows)) - 2, 4), 16) } = settings;
  if (countBuckets({ masks, bitsPerMask }) > MOST_BUCKETS) {
    const most = Math.floor(Math.log2(MOST_BUCKETS / masks));
    throw invalidOption('bitsPerMask', `at most ${most} with ${masks} masks`, bitsPerMask);
  }
  const planes = kind === 'planes' ? masks * bitsPerMask : 0;
  let planeSize = 0;
  if (planes) {
    const least = Math.ceil(cols / planes);
    const size = settings.planeSize ?? Math.max(least, Math.min(3, cols));
    planeSize = wholeNumber(least, cols)(size, 'planeSize');
  }
  const thresholds = new Float64Array(planes);
  return { kind, cols, masks, bitsPerMask, seed, planeSize, thresholds, mixer };
}
