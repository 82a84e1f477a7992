// What a distance callback needs. It is the caller's JavaScript, so these loops are too.

import { toRows, valuesOf } from '../../core/data/dense.js';
import type { DenseProblem } from '../../kmeans/problem.js';
import type { Strategy } from '../../kmeans/strategy.js';
import { CentroidalError, describe } from '../../core/runtime/errors.js';

/** A row of the data, by its index, to a centre. */
export type RowDistance = (row: number, centre: number[]) => number;

export function checkedDistance(value: number): number {
  if (typeof value === 'number' && !Number.isNaN(value)) return value;
  const message = `The distance function returned ${describe(value)}; expected a number.`;
  throw new CentroidalError('INVALID_OPTION', message);
}

/** Ties go to the lowest index. */
export function nearestBy<Centre>(centres: Centre[], distance: (centre: Centre) => number): number {
  let nearest = 0;
  for (let c = 0, least = Infinity; c < centres.length; c++) {
    const value = checkedDistance(distance(centres[c]));
    if (value < least) [nearest, least] = [c, value];
  }
  return nearest;
}

export function callbackStrategy(
  { scope, data, means, labels }: DenseProblem,
  distance: RowDistance,
): Strategy {
  return {
    name: 'callback',
    *assign() {
      const centres = toRows(valuesOf(scope, means.centres) as Float64Array, data.cols);
      const found = new Int32Array(data.rows).map((_, row) =>
        nearestBy(centres, (centre) => distance(row, centre)),
      );
      labels.view().set(found);
      yield;
    },
  };
}
