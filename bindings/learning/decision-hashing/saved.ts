// The saved form of a classifier. Planes and masks are left out, as the seed gives them.

import { isCount } from '../../core/data/input.js';
import { damaged, readField } from '../../core/model/fields.js';
import type { SavedForm } from '../../core/model/model.js';
import { faultOfCounts } from './counts.js';
import type { DecisionState } from './fit.js';
import { type Hash, faultOfHash, hashRules } from './hash.js';

export function writeDecisionState(state: DecisionState): SavedForm {
  const { hash, classes, sizes, buckets, counts } = state;
  return {
    type: 'decision-hashing',
    ...hash,
    thresholds: Array.from(hash.thresholds),
    classes,
    sizes,
    buckets: Array.from(buckets),
    counts: Array.from(counts),
  };
}

function readList<Item>(
  saved: SavedForm,
  name: string,
  items: string,
  accepts: (item: unknown) => boolean,
): Item[] {
  const isSound = (value: unknown) => Array.isArray(value) && value.every(accepts);
  return readField(saved, name, `a list of ${items}`, isSound);
}

function readHash(saved: SavedForm): Hash {
  const thresholds = new Float64Array(
    readList<number>(saved, 'thresholds', 'finite numbers', Number.isFinite),
  );
  const fields: SavedForm = { ...saved, thresholds };
  const entries = Object.entries(hashRules()).map(([name, check]) => {
    try {
      return [name, check(fields[name], name)];
    } catch (error) {
      throw damaged(`${name} is not valid`, error);
    }
  });
  return Object.fromEntries(entries);
}

export function readDecisionState(saved: SavedForm): DecisionState {
  const readWords = (name: string) =>
    readList<number>(saved, name, 'counts', (value) => isCount(value) && value < 2 ** 32);
  const hasItems = (value: unknown) => Array.isArray(value) && value.length > 0;
  const state: DecisionState = {
    hash: readHash(saved),
    classes: readField(saved, 'classes', 'a list of labels', hasItems),
    sizes: readWords('sizes'),
    buckets: new Uint32Array(readWords('buckets')),
    counts: new Uint32Array(readWords('counts')),
  };
  const fault = faultOfHash(state.hash) ?? faultOfCounts(state.hash, state);
  if (fault) throw damaged(fault);
  return state;
}
