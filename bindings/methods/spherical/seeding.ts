// The ways to choose starting centres among unit rows, where 1 - cosine is half a squared distance.

import type { Reporter } from '../../kmeans/lloyd.js';
import { type ChainSpace, drawByChains } from '../../kmeans/seeding/afk-mc2.js';
import { drawPlusPlus } from '../../kmeans/seeding/plus-plus.js';
import { drawRows } from '../../kmeans/seeding/random.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';

export type SphericalInit = 'k-means++' | 'afk-mc2' | 'random';

/** Returns the rows to start from. */
type Seeder = (
  space: ChainSpace,
  random: Random,
  report: Reporter,
  settings: { trials: number | undefined; chainLength: number },
) => Work<Int32Array>;

export const SPHERICAL_SEEDERS: Record<SphericalInit, Seeder> = {
  'k-means++': (space, random, report, { trials }) => drawPlusPlus(space, random, report, trials),
  'afk-mc2': (space, random, report, { chainLength }) =>
    drawByChains(space, random, report, chainLength),
  *random({ scope, data, k }, random) {
    yield;
    return drawRows(scope, data, k, random);
  },
};
