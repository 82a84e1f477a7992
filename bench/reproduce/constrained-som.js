import { selfOrganizingMap } from '../../bindings/index.ts';
import { readTable } from '../../bindings/edge/io/index.ts';
import { readData, readDataFile } from '../support/data.js';
import { mean } from '../support/report.js';

export const source = 'Mohebi 2015, chapter 6';

export async function* claims() {
  const iris = await readTable(readDataFile('iris.csv'));
  const meansOf = (options) => {
    const maps = [0, 1, 2, 3, 4].map((seed) =>
      selfOrganizingMap(iris, { constraintEpoch: 5, seed, ...options }),
    );
    return {
      error: mean(maps.map((map) => map.quantizationError)),
      disorder: mean(maps.map((map) => map.topographicError)),
      updates: mean(maps.map((map) => map.stats.neighborUpdates)),
    };
  };
  const wide = {};
  for (const [schedule, expected] of Object.entries({
    none: 0.288,
    linear: 0.271,
    hyperbolic: 0.188,
    sigmoid: 0.219,
  })) {
    for (const sigma of [2, 1]) {
      const means = meansOf({ schedule, sigma });
      if (sigma === 2) wide[schedule] = means;
      const { error, disorder } = means;
      const claim = `Iris, ${schedule}, sigma ${sigma}`;
      yield {
        claim: `Table 6.3, ${claim}: error`,
        expected,
        ours: error,
        holds: error <= expected,
      };
      yield { claim: `${claim}: topographic error`, ours: disorder };
    }
  }
  const [plain, held] = [wide.none, wide.hyperbolic];
  const gain = 100 * (1 - held.error / plain.error);
  yield {
    claim: 'Iris, sigma 2: hyperbolic below plain, %',
    expected: 35,
    ours: gain,
    holds: gain >= 25,
  };
  const saving = plain.updates / held.updates;
  yield {
    claim: 'Table 6.5, Iris: neighbour updates, plain over hyperbolic',
    expected: 6.6,
    ours: saving,
    holds: saving >= 6.6,
  };
  for (const [name, best, unconstrained] of [
    ['u1060', 312, 335],
    ['segment', 20.5, 26.2],
    ['d15112', 370, 372],
  ]) {
    const data = readData(name);
    const { quantizationError: ours, topographicError } = selfOrganizingMap(data);
    yield {
      claim: `Table 6.7, ${name}: error with the defaults`,
      expected: best,
      ours,
      holds: ours <= best,
    };
    yield { claim: `${name}: topographic error with the defaults`, ours: topographicError };
    yield {
      claim: `Table 6.7, ${name}: error of the plain map`,
      expected: unconstrained,
      ours: selfOrganizingMap(data, { schedule: 'none' }).quantizationError,
    };
  }
}
