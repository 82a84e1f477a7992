// The ways to choose starting centres, by name.

import { copyRow } from '../../generated/core.js';
import type { Work } from '../../runtime/job.js';
import type { DenseSeeder } from '../fit.js';
import type { DenseProblem } from '../problem.js';
import { seedPlusPlus } from './plus-plus.js';
import { drawRows } from './random.js';

export type KmeansInit = 'k-means++' | 'random';

export function* placeOnRows({ scope, data, means }: DenseProblem, rows: Int32Array): Work {
  rows.forEach((row, centre) => scope.call(copyRow, data.matrix, row, means.centres, centre));
  yield;
}

export const SEEDERS: Record<KmeansInit, DenseSeeder> = {
  *'k-means++'(problem, random, report) {
    yield* placeOnRows(problem, yield* seedPlusPlus(problem, random, report));
  },
  random: (problem, random) =>
    placeOnRows(problem, drawRows(problem.scope, problem.data, problem.k, random)),
};
