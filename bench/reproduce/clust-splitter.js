import { adjustedRandIndex, clustSplitter } from '../../bindings/index.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { MissingData } from '../support/data.js';
import { loadRecords } from '../support/records.js';
import { mean } from '../support/report.js';

export const source =
  'Lampainen, Joki, Karmitsa and Mäkelä, "An efficient incremental algorithm for clustering large datasets" (2026)';

const MODES = [
  ['', {}],
  [', as published', { rescale: false, farthestStart: false }],
];
const COUNTS = [2, 3, 4, 5, 10, 25];
/** Errors in % at those counts, from tables 23, 18, 11 and 15. */
const PUBLISHED = {
  skin: [0, 0, 8.59, 0, 4.99, 3.64],
  pla85900: [1.44, 0, 0, 0.81, 0.55, 0.29],
  'eeg-eye-state': [4.25, 0, 0, 0, 0, 0.29],
  shuttle: [0, 0, 5.28, 11.0, 61.8, 276],
};

const list = (errors) => errors.map((error) => Number(error.toFixed(2))).join(', ');

/** The error in % at each of `counts`. */
function errorsOn(sets, name, counts, options) {
  const set = sets.find((other) => other.name === name);
  if (!set) throw new MissingData(`${name} is not in CENTROIDAL_DATA`);
  const { path } = clustSplitter(set.matrix, { k: counts.at(-1), ...options });
  const recordAt = (count) => set.records.find(({ k }) => k === count).record;
  return counts.map((k) => 100 * (path[k - 1].inertia / recordAt(k) - 1));
}

/** Table 5: three groups of 120, with a share of the third spread four times as wide. */
function scoreOnGroups(share, seed) {
  const random = new Random(seed);
  const groups = Array.from({ length: 360 }, (_, i) => Math.floor(i / 120));
  const rows = groups.map((group, i) => {
    const deviation = group === 0 ? 1.5 : i >= 360 - 120 * share ? 2 : 0.5;
    return [group ? 6 : 0, [0, -1, 2][group]].map((centre) => centre + deviation * random.normal());
  });
  return adjustedRandIndex(clustSplitter(rows, { k: 3 }).labels, groups);
}

export async function* claims() {
  for (const [share, expected] of [
    [0, 0.978],
    [0.2, 0.911],
    [0.5, 0.827],
  ]) {
    const ours = mean(Array.from({ length: 10 }, (_, seed) => scoreOnGroups(share, seed)));
    const claim = `three groups, ${100 * share}% outliers: adjusted Rand, within 0.03`;
    yield { claim, expected, ours, holds: Math.abs(ours - expected) <= 0.03 };
  }
  const sets = await loadRecords();
  for (const [name, counts, most] of [
    ['iris', [2, 3], 0.001],
    ['iris', [4, 5], 0.6],
    ['d15112', [2, 3, 4, 5, 10], 0.05],
    ['d15112', [15, 20, 25], 1.5],
  ]) {
    for (const [mode, options] of MODES) {
      const errors = errorsOn(sets, name, counts, options);
      const claim = `${name}${mode}: error in % at k = ${counts.join(', ')}`;
      yield {
        claim,
        expected: `${most} or less`,
        ours: list(errors),
        holds: Math.max(...errors) <= most,
      };
    }
  }
  // Which local minimum a run finds depends on its draws, so single entries differ in both directions.
  for (const [name, published] of Object.entries(PUBLISHED)) {
    for (const [mode, options] of MODES) {
      const errors = errorsOn(sets, name, COUNTS, options);
      yield {
        claim: `${name}${mode}: error in % at k = ${COUNTS.join(', ')}, at most 0.25 more on average`,
        expected: list(published),
        ours: list(errors),
        holds: mean(errors) <= mean(published) + 0.25,
      };
    }
  }
}
