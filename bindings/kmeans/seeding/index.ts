// The ways to choose starting centres, by name.

import { valuesOf } from '../../core/data/dense.js';
import { copyRow } from '../../generated/core.js';
import type { Work } from '../../core/runtime/job.js';
import type { DenseSeeder } from '../fit.js';
import type { DenseProblem } from '../problem.js';
import { denseChainSpace, drawByChains } from './afk-mc2.js';
import { chooseByDensityRank } from './kd-density.js';
import { drawByTrees } from './multi-tree.js';
import { seedPlusPlus } from './plus-plus.js';
import { drawRows } from './random.js';
import { chooseByRdbi } from './rdbi.js';

export type KmeansInit =
  'k-means++' | 'random' | 'afk-mc2' | 'multi-tree' | 'rejection' | 'kd-density' | 'rdbi';

export function* placeOnRows({ scope, data, means }: DenseProblem, rows: Int32Array): Work {
  rows.forEach((row, centre) => scope.call(copyRow, data.matrix, row, means.centres, centre));
  yield;
}

/** The default seeder, for methods that should not bundle all the others. */
export const placePlusPlus: DenseSeeder = function* (problem, random, report) {
  yield* placeOnRows(problem, yield* seedPlusPlus(problem, random, report));
};

function placeFirst({ scope, means }: DenseProblem, starts: Float64Array[]): Float64Array[] {
  valuesOf(scope, means.centres).set(starts[0]);
  return starts;
}

export const SEEDERS: Record<KmeansInit, DenseSeeder> = {
  'k-means++': placePlusPlus,
  random: (problem, random) =>
    placeOnRows(problem, drawRows(problem.scope, problem.data, problem.k, random)),
  *'afk-mc2'(problem, random, report, { chainLength } = {}) {
    const space = denseChainSpace(problem);
    yield* placeOnRows(problem, yield* drawByChains(space, random, report, chainLength));
  },
  *'multi-tree'(problem, random, report) {
    yield* placeOnRows(problem, yield* drawByTrees(problem, random, report));
  },
  *rejection(problem, random, report, { query = 'exact' } = {}) {
    yield* placeOnRows(problem, yield* drawByTrees(problem, random, report, query));
  },
  *'kd-density'(problem, _random, report, options = {}) {
    return placeFirst(problem, yield* chooseByDensityRank(problem, report, options));
  },
  *rdbi(problem, _random, report, options = {}) {
    return placeFirst(problem, [yield* chooseByRdbi(problem, report, options)]);
  },
};
