// The ways to choose starting centres, by name.

import { copyRow } from '../../generated/core.js';
import type { Random } from '../../numerics/random.js';
import type { Work } from '../../runtime/job.js';
import type { Reporter } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';
import { seedPlusPlus } from './plus-plus.js';
import { drawRows } from './random.js';

/** Writes the problem's centres. */
type Seeder = (problem: DenseProblem, random: Random, report: Reporter) => Work;

export type KmeansInit = 'k-means++' | 'random';

function* placeOnRows({ scope, data, means }: DenseProblem, rows: Int32Array): Work {
  rows.forEach((row, centre) => scope.call(copyRow, data.matrix, row, means.centres, centre));
  yield;
}

export const SEEDERS: Record<KmeansInit, Seeder> = {
  *'k-means++'(problem, random, report) {
    yield* placeOnRows(problem, yield* seedPlusPlus(problem, random, report));
  },
  random: (problem, random) =>
    placeOnRows(problem, drawRows(problem.scope, problem.data, problem.k, random)),
};
