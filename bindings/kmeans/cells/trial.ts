// The exact neighbours of a sample of the queries, which tell how well an approximate search is doing.

import { pickRows } from '../../core/data/rows.js';
import { quantile } from '../../core/distance/folds.js';
import { searchNeighbors, searchPacked, shuffleMembers } from '../../core/distance/neighbors.js';
import { makePanels, packing, screenRows } from '../../core/distance/screen.js';
import { NO_NEIGHBOR, exactSquare } from '../../generated/shortlists.js';
import type { ScreenedRows, Shortlists } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Cells } from './filing.js';

/** Their recall is within about 0.01 of that of all the queries. */
const SAMPLE_QUERIES = 256;

/** Where more of the cells would have to be scanned, the exact search is about as quick. */
const MOST_PROBED_SHARE = 0.25;

/** The k nearest rows of the listed queries, exactly. */
export function* searchSome(
  scope: Scope,
  { fields: { queries, skipSelf } }: Struct<Shortlists>,
  rows: Struct<ScreenedRows>,
  picks: Int32Array,
  k: number,
): Work<{ indices: Int32Array; distances: Float64Array }[]> {
  const release = scope.mark();
  const { screen, matrix } = queries.fields;
  const picked = yield* pickRows(scope, matrix, scope.arrayOf(Int32Array, picks));
  const panels = makePanels(scope, rows);
  shuffleMembers(scope, panels);
  yield packing(panels);
  const count = k + Number(skipSelf);
  const found = yield* searchPacked(scope, screenRows(scope, screen, picked), panels, count);
  const lists = Array.from(picks, (query, i) => {
    const indices = found.indices.part(i * count, count).load();
    const distances = found.distances.part(i * count, count).load();
    const isOther = (_: number, place: number) => !skipSelf || indices[place] !== query;
    return {
      indices: indices.filter(isOther).slice(0, k),
      distances: distances.filter(isOther).slice(0, k),
    };
  });
  release();
  return lists;
}

export interface Trial {
  /** The probes whose cells hold this share of the true neighbours; infinite if they are too many. */
  probesFor(share: number): number;
  /** The share of the true neighbours that the lists now hold. */
  recall(): number;
}

export function* openTrial(
  scope: Scope,
  lists: Struct<Shortlists>,
  rows: Struct<ScreenedRows>,
  cells: Cells,
  { k, random }: { k: number; random: Random },
): Work<Trial> {
  const { queries, k: length, indices } = lists.fields;
  const { matrix } = queries.fields;
  const picks = random.distinct(SAMPLE_QUERIES, matrix.fields.rows);
  const truth = yield* searchSome(scope, lists, rows, picks, k);
  const most = Math.ceil(MOST_PROBED_SHARE * cells.centres.fields.rows);
  const release = scope.mark();
  const picked = yield* pickRows(scope, cells.queries, scope.arrayOf(Int32Array, picks));
  const ranking = (yield* searchNeighbors(scope, cells.centres, picked, most)).indices.load();
  release();
  const ranks = new Float64Array(picks.length * k).map((_, place) => {
    const i = Math.floor(place / k);
    const cell = cells.labels[truth[i].indices[place % k]];
    const rank = ranking.subarray(i * most, (i + 1) * most).indexOf(cell);
    return rank < 0 ? Infinity : rank;
  });
  const listed = scope.blockAt(Int32Array, indices, matrix.fields.rows * length);
  // By distance, since any of several rows that tie is a right answer.
  function countFound(query: number, i: number): number {
    const isNear = (row: number) =>
      row !== NO_NEIGHBOR &&
      Math.sqrt(scope.call(exactSquare, matrix, query, rows.fields.matrix, row)) <=
        truth[i].distances[k - 1];
    return Math.min(
      listed
        .part(query * length, length)
        .load()
        .filter(isNear).length,
      k,
    );
  }
  return {
    probesFor: (share) => quantile(ranks, share) + 1,
    recall: () => picks.reduce((sum, query, i) => sum + countFound(query, i), 0) / ranks.length,
  };
}
