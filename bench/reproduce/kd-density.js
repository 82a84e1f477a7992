import { kmeans } from '../../bindings/index.ts';
import { makeRows, normalSource, uniformSource } from '../../test/support/generate.js';
import { leavesOf, readTree } from '../../test/support/tree.js';
import { readData } from '../support/data.js';
import { mean } from '../support/report.js';
import { near } from '../support/seeding.js';

export const source = 'Redmond and Heneghan 2007, seeding by kd-tree density';

const fit = (data, k, options) => kmeans(data, { k, init: 'kd-density', tolerance: 0, ...options });

function entropy(keys) {
  const counts = new Map();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return [...counts.values()].reduce((sum, n) => sum + n * Math.log(keys.length / n), 0);
}

/** 1 - H(class | cluster) / H(class) */
function informationGain(classes, labels) {
  const pairs = Array.from(labels, (label, i) => `${label} ${classes[i]}`);
  return 1 - (entropy(pairs) - entropy(labels)) / entropy(classes);
}

/** Gram-Schmidt on a Gaussian matrix. */
function randomRotation(cols, normal) {
  const axes = [];
  for (let row of makeRows(cols, cols, normal)) {
    for (const axis of axes) {
      const dot = axis.reduce((sum, x, j) => sum + x * row[j], 0);
      row = row.map((x, j) => x - dot * axis[j]);
    }
    axes.push(row.map((x) => x / Math.hypot(...row)));
  }
  return axes;
}

/** The paper's generator: rotated Gaussians in the unit cube, and 1% of uniform noise. */
function generate(k, cols, spread, seed) {
  const [uniform, normal] = [uniformSource(seed), normalSource(seed + 1000)];
  const rows = makeRows(k, cols, uniform).flatMap((centre) => {
    const axes = randomRotation(cols, normal);
    const deviations = axes.map(() => (0.2 + 0.8 * uniform()) * spread * Math.sqrt(cols));
    const size = 50 + Math.floor(951 * uniform());
    return makeRows(size, cols, (_, j) => deviations[j] * normal()).map((steps) =>
      centre.map((x, j) => steps.reduce((sum, step, a) => sum + step * axes[a][j], x)),
    );
  });
  return [...rows, ...makeRows(Math.round(rows.length / 100), cols, uniform)];
}

export function* claims() {
  for (const [table, name, k, inertia, gain, leaves] of [
    [4, 'pendigits', 10, 4.93e7, 0.67, 822],
    [5, 'segment', 7, 1.4e7, 0.48, 132],
  ]) {
    const matrix = readData(name);
    const model = fit(matrix, k);
    const ours = informationGain(readData(`${name}.labels`).data, model.labels);
    yield near(`Table ${table}, ${name}: inertia`, inertia, model.inertia, 0.003);
    yield near(`Table ${table}, ${name}: information gain`, gain, ours, 0.03);
    const count = leavesOf(readTree(matrix, 20)).length;
    yield near(`${name}: leaves, as in a plain tree`, leaves, count, 0);
  }
  yield near('s1: the best known inertia', 8.9177e12, fit(readData('s1'), 15).inertia, 1e-4);
  const missed = fit(readData('unbalance'), 8).inertia;
  yield { claim: 'unbalance: it misses small clusters', expected: 2.14e11, ours: missed };

  let [belowMean, nearBest] = [0, 0];
  for (let set = 0; set < 10; set++) {
    const data = generate(10, 8, 0.03, set);
    const { inertia } = fit(data, 10);
    const draw = (_, seed) => fit(data, 10, { init: 'random', seed }).inertia;
    const others = Array.from({ length: 15 }, draw);
    if (inertia < mean(others)) belowMean++;
    if (inertia <= 1.01 * Math.min(...others)) nearBest++;
  }
  for (const [what, expected, ours] of [
    ['below the mean', 10, belowMean],
    ['at most 1% above the best', 9, nearBest],
  ]) {
    const claim = `of 10 generated sets, those ${what} of 15 random starts`;
    yield { claim, expected, ours, holds: ours >= expected - 1 };
  }
}
