// The parts of a modified SOM that a fit and the classifier share.

import type { DenseMatrix } from '../../core/data/dense.js';
import { isList } from '../../core/data/input.js';
import { parentClusterBytes } from '../../generated/som.js';
import { ParentSearch } from '../../generated/structs.js';
import {
  type Rule,
  invalidOption,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import { type Falloff, type Network, allocateNeurons, makeNetwork } from './network.js';

/** The most that the thesis uses. It allows 1,024 families. */
const MOST_ROUNDS = 10;

/** The longest list of values to try. Each one takes memory of its own. */
const MOST_CHOICES = 32;

export interface FamilyOptions {
  /** Neurons scattered around each parent. Default 9, or 1 for the classifier's score 'outline'. */
  children?: number | undefined;
  /** How far they are scattered, in core radii. Default 1.5; 2.5 from 10,000 rows. */
  spread?: number | undefined;
  /** Parents are linked if their distance over both core radii, rounded up, is under this. Default 3. */
  linkLimit?: number | undefined;
}

export function familyRules(children = 9) {
  return {
    children: withDefault(wholeNumber(0, 99), children),
    linkLimit: withDefault(wholeNumber(0, 100), 3),
  };
}

export const betaRule = (): Rule<number> => realNumber(0, 1);
export const roundsRule = (): Rule<number> => wholeNumber(0, MOST_ROUNDS);
export const spreadRule = (): Rule<number> => realNumber(0, 100);

/** One value or a list of them, as a list. */
export function choices(item: Rule<number>, most = MOST_CHOICES): Rule<number[]> {
  return (value, name) => {
    if (!isList(value)) return [item(value, name)];
    if (value.length >= 1 && value.length <= most)
      return Array.from(value, (one) => item(one, name));
    throw invalidOption(name, `a number, or a list of 1 to ${most}`, value);
  };
}

function mostParents(rows: number, rounds: number): number {
  return Math.min(2 ** rounds, rows);
}

export function makeSearch(
  scope: Scope,
  rows: DenseMatrix,
  plan: Pick<ParentSearch, 'beta' | 'mergeFactor' | 'rounds'>,
): Struct<ParentSearch> {
  const bytes =
    mostParents(rows.fields.rows, plan.rounds) * scope.call(parentClusterBytes, rows.fields.cols);
  return scope.struct(ParentSearch, {
    rows,
    ...plan,
    labels: scope.array(Int32Array, rows.fields.rows),
    clusters: scope.allocate(bytes),
    parents: scope.allocate(bytes),
    parentCount: 0,
    cost: 0,
    refused: 0,
    count: 0,
    round: 0,
    pass: 0,
    row: 0,
    taker: 0,
    taken: 0,
  });
}

/** A network with room for `parents` families, and none yet. */
export function makeFamilies(
  scope: Scope,
  rows: DenseMatrix,
  parents: number,
  { children, seed }: { children: number; seed: number },
): Network {
  const familySize = children + 1;
  const neurons = allocateNeurons(scope, parents * familySize, rows.fields.cols);
  return makeNetwork(scope, rows, neurons, seed, {
    familySize,
    links: scope.array(Uint8Array, parents ** 2),
    mostPairs: Math.floor(familySize / 2) + parents,
  });
}

/** A window with the winner in its middle and the rest of the family one step away, then the links. */
export function familyRates(
  { children, linkLimit }: { children: number; linkLimit: number },
  falloff: Falloff,
): Float64Array {
  const span = 2 * children + 1;
  const rates = new Float64Array(span + linkLimit).fill(falloff(1));
  rates[children] = falloff(0);
  for (let length = 0; length < linkLimit; length++) rates[span + length] = falloff(length);
  return rates;
}
