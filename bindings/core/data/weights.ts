import type { Block } from '../runtime/block.js';
import { CentroidalError, describe } from '../runtime/errors.js';
import type { Scope } from '../runtime/scope.js';
import type { Numbers } from './input.js';

/** Products of weights and squared values have to stay well inside float64. */
const LEAST_TOP_WEIGHT = 1e-100;
const MOST_WEIGHT = 1e100;

export interface Weights {
  /** One for each row, or undefined when every row weighs 1. */
  values: Block<Float64Array> | undefined;
  total: number;
  /** The first of the heaviest rows. */
  heaviestRow: number;
  /** The largest weight over the smallest positive one. */
  spread: number;
}

export function requireWeightCount(count: number, rows: number): void {
  if (count === rows) return;
  const message = `Option weights has ${count} values, but the data has ${rows} rows.`;
  throw new CentroidalError('INVALID_OPTION', message);
}

export function copyWeights(scope: Scope, weights: Numbers | undefined, rows: number): Weights {
  if (weights === undefined) return { values: undefined, total: rows, heaviestRow: 0, spread: 1 };
  requireWeightCount(weights.length, rows);
  const values = scope.array(Float64Array, rows);
  const copy = values.view();
  let [total, heaviestRow, least] = [0, 0, Infinity];
  for (let row = 0; row < rows; row++) {
    const given = weights[row];
    const weight = typeof given === 'bigint' ? Number(given) : given;
    if (typeof weight !== 'number' || !(weight >= 0 && weight <= MOST_WEIGHT)) {
      throw new CentroidalError(
        'INVALID_OPTION',
        `Option weights has ${describe(given)} at row ${row}; expected a number from 0 to ${MOST_WEIGHT}.`,
      );
    }
    copy[row] = weight;
    total += weight;
    if (weight > copy[heaviestRow]) heaviestRow = row;
    if (weight > 0 && weight < least) least = weight;
  }
  if (copy[heaviestRow] < LEAST_TOP_WEIGHT) {
    const message = `Option weights must have a positive value, of at least ${LEAST_TOP_WEIGHT}.`;
    throw new CentroidalError('INVALID_OPTION', message);
  }
  return { values, total, heaviestRow, spread: copy[heaviestRow] / least };
}
