import { globalKmeans } from '../../bindings/index.ts';
import { normalSource } from '../../test/support/generate.js';
import { atLeast } from '../support/claims.js';
import { readData } from '../support/data.js';
import { timed } from '../support/report.js';
import { readLandsat } from '../support/tables.js';

export const source = 'Lai and Huang 2010';

const near = (claim, expected, ours, share) => ({
  claim,
  expected: expected.toPrecision(5),
  ours: ours.toPrecision(5),
  holds: Math.abs(ours / expected - 1) <= share,
});

/** Tables 8 and 9: each variant's options, inertia and distances at k = 64. */
const STATLOG = [
  ['FGKM', { algorithm: 'fgkm' }, 5.863e6, 2.82e9],
  ['MGKM', { algorithm: 'mgkm' }, 5.8297e6, 5.47e9],
  ['1 pass', { axes: 6, passes: 1 }, 5.8283e6, 1.67e8],
  ['2 passes', { axes: 6 }, 5.8181e6, 2.59e8],
  ['2 a round', { axes: 6, passes: 1, centresPerRound: 2 }, 5.8829e6, 1.1e8],
  ['4 a round', { axes: 6, passes: 1, centresPerRound: 4 }, 5.9136e6, 6.11e7],
];

function* statlogClaims() {
  const { rows: data } = readLandsat();
  for (const [name, options, inertia, distances] of STATLOG) {
    const { result, seconds } = timed(() => globalKmeans(data, { k: 64, ...options }));
    yield { ...near(`Statlog, ${name}: inertia`, inertia, result.inertia, 0.01), seconds };
    yield near(`Statlog, ${name}: distances`, distances, result.stats.distances, 0.2);
    if (options.centresPerRound !== 4) continue;
    yield near(`Statlog, ${name}: scans`, 16, result.stats.scans, 0);
  }
}

/** Rows cut from one sequence with deviation 1 and correlation 0.9. */
function gaussMarkov(rows, cols) {
  const normal = normalSource(1);
  let value = normal();
  const next = () => (value = 0.9 * value + Math.sqrt(1 - 0.81) * normal());
  return { data: Float64Array.from({ length: rows * cols }, next), rows, cols };
}

export function* claims() {
  // These figures are from a plain float64 run.
  const cities = readData('u1060');
  for (const [options, expected] of [
    [{}, { 5: 3.79152e9, 10: 1.75557e9, 20: 7.95019e8 }],
    [{ passes: 1 }, { 10: 1.75888e9 }],
    [{ algorithm: 'fgkm' }, { 10: 1.75888e9 }],
  ]) {
    const fit = globalKmeans(cities, { k: 20, ...options });
    for (const [k, value] of Object.entries(expected)) {
      yield near(
        `u1060, ${JSON.stringify(options)}, k = ${k}`,
        value,
        fit.path[k - 1].inertia,
        1e-5,
      );
    }
  }
  const data = gaussMarkov(2500, 16);
  const { inertia } = globalKmeans(data, { k: 64 });
  for (const [options, record] of [
    [{ algorithm: 'fgkm' }],
    [{ algorithm: 'mgkm' }, 0.996],
    [{ passes: 1 }],
  ]) {
    const ratio = globalKmeans(data, { k: 64, ...options }).inertia / inertia;
    const claim = `Gauss-Markov, 2,500 x 16, k = 64: ${JSON.stringify(options)} over the default`;
    yield { claim, expected: 'above 1', ours: ratio.toFixed(4), ...atLeast(ratio, 1, record) };
  }
  yield* statlogClaims();
}
