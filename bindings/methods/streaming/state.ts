// All that a stream remembers, and its saved form. A state is never changed, only replaced.

import { toRows } from '../../core/data/dense.js';
import { isCount, isSparse } from '../../core/data/input.js';
import { damaged, isListOf, readCsr, readField, readFlat } from '../../core/model/fields.js';
import type { SavedForm } from '../../core/model/model.js';
import { type Rows, isCsr } from './rows.js';

export interface WeightedRows {
  matrix: Rows;
  weights: Float64Array;
}

export interface StreamState {
  readonly k: number;
  readonly seed: number;
  readonly initSize: number;
  readonly restarts: number;
  /** The rows that wait to be seeded from. None once there are centres. */
  readonly held: readonly WeightedRows[];
  /** Each weighs as much as the rows that it is the mean of. */
  readonly centres?: WeightedRows;
  readonly rowsSeen: number;
  readonly iterations: number;
  readonly inertia: number;
}

export function widthOf({ centres, held }: StreamState): number | undefined {
  return (centres ?? held[0])?.matrix.cols;
}

function writeRows({ matrix, weights }: WeightedRows) {
  const rows = isCsr(matrix)
    ? {
        ...matrix,
        data: [...matrix.data],
        indices: [...matrix.indices],
        indptr: [...matrix.indptr],
      }
    : toRows(matrix.data, matrix.cols);
  return { rows, weights: [...weights] };
}

export function writeState({ held, centres, ...numbers }: StreamState): SavedForm {
  const rows = { held: held.map(writeRows), centres: centres && writeRows(centres) };
  return { type: 'streaming-kmeans', ...numbers, ...rows };
}

function isAmount(value: unknown): boolean {
  return Number.isFinite(value) && Number(value) >= 0;
}

function readWeightedRows(value: unknown): WeightedRows {
  const saved = Object(value) as SavedForm;
  const matrix = isSparse(saved.rows) ? readCsr(saved, 'rows') : readFlat(saved, 'rows');
  const weights = readField<number[]>(saved, 'weights', `${matrix.rows} numbers from 0`, (list) =>
    isListOf(list, matrix.rows, isAmount),
  );
  return { matrix, weights: Float64Array.from(weights) };
}

export function readState(saved: SavedForm): StreamState {
  const count = (name: string, least: number) =>
    readField<number>(saved, name, `a count from ${least}`, (n) => isCount(n) && n >= least);
  const k = count('k', 1);
  const held = readField<unknown[]>(saved, 'held', 'a list', Array.isArray).map(readWeightedRows);
  const centres = saved.centres === undefined ? undefined : readWeightedRows(saved.centres);
  if (centres && (centres.matrix.rows !== k || held.length > 0)) {
    throw damaged(`it must have either ${k} centres or held rows`);
  }
  if (held.some(({ matrix }) => matrix.cols !== held[0].matrix.cols)) {
    throw damaged('its held rows differ in width');
  }
  return {
    k,
    seed: readField(saved, 'seed', 'a whole number', Number.isSafeInteger),
    initSize: count('initSize', k),
    restarts: count('restarts', 1),
    held,
    centres,
    rowsSeen: count('rowsSeen', 0),
    iterations: count('iterations', 0),
    inertia: readField(saved, 'inertia', 'a number from 0', isAmount),
  };
}
