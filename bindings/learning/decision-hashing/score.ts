// Classifying new rows by the frequencies in their buckets.

import type { Source } from '../../core/data/either-form.js';
import { averageFrequencies } from '../../generated/decision-hashing.js';
import { FrequencyTask } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { rowsOf } from './counts.js';
import type { DecisionState } from './fit.js';
import { blockRowsOf, makeHasher } from './hasher.js';
import { loadRows } from './rows.js';
import { type Table, giveSlots, indexedTable, markListed, storeWords } from './table.js';

/** The most probabilities in a block of rows. */
const BLOCK_VALUES = 2 ** 19;

export function* storeTable(scope: Scope, state: DecisionState): Work<Table> {
  const table = yield* indexedTable(scope, state.hash, state.classes.length);
  yield* markListed(scope, table, state.buckets);
  yield* giveSlots(scope, state.hash, table);
  table.set('counts', yield* storeWords(scope, state.counts));
  return table;
}

/** Each row's likeliest class, as a place in `classes`, and all its probabilities if they are wanted. */
export function* scoreRows(
  scope: Scope,
  state: DecisionState,
  source: Source,
  wantsProbabilities: boolean,
): Work<{ winners: Int32Array; probabilities: Float64Array }> {
  const { hash, sizes } = state;
  const { rows } = source;
  const width = wantsProbabilities ? sizes.length : 0;
  const what = `The probabilities of ${rows} rows and ${width} classes`;
  scope.requireRoom(8 * rows * width, what, 'Pass the rows in parts.');
  const result = { winners: new Int32Array(rows), probabilities: new Float64Array(rows * width) };
  if (rows === 0) return result;
  const loaded = yield* loadRows(scope, source, hash.kind);
  const blockRows = Math.min(rows, blockRowsOf(hash), Math.ceil(BLOCK_VALUES / width));
  const { buckets, hashRows } = yield* makeHasher(scope, hash, loaded, blockRows);
  const total = rowsOf(state);
  const prior = sizes.map((size) => size / total);
  const probabilities = wantsProbabilities
    ? scope.array(Float64Array, blockRows * width)
    : undefined;
  const winners = scope.array(Int32Array, blockRows);
  const task = scope.struct(FrequencyTask, {
    buckets,
    table: yield* storeTable(scope, state),
    prior: scope.arrayOf(Float64Array, prior),
    probabilities,
    winners,
  });
  for (let first = 0; first < rows; first += blockRows) {
    const count = Math.min(blockRows, rows - first);
    scope.report('scoring', first / blockRows, first / rows);
    yield hashRows(first, count);
    yield job(averageFrequencies, task, count, hash.masks * (50 + 6 * sizes.length));
    result.winners.set(winners.part(0, count).view(), first);
    if (probabilities)
      result.probabilities.set(probabilities.part(0, count * width).view(), first * width);
  }
  return result;
}
