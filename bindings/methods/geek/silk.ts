// SILK (Algorithm 4): similar buckets meet in bins, and the rows in most of a bin's buckets are a seed.

import { VOTES_AT_ONCE, startVoting, voteInBins } from '../../generated/geek.js';
import { VoteRound, VoteTask } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import {
  type Lists,
  type StoredLists,
  countIds,
  emptyLists,
  joinLists,
  readLists,
  storeLists,
} from './lists.js';
import { type Signing, countTables, drawSigning, signing, someTables } from './minhash.js';
import { TableSorter, tablesAtOnce } from './tables.js';

/** Rounds that run together have two words per row each, and at most this many in all. */
const MOST_COUNTERS = 2 ** 25;

export interface Voting {
  /** Every id is below this. */
  rows: number;
  leastBuckets: number;
  leastIds: number;
}

/** The groups of each round in turn. A round is one table of `functions`. */
export function* voteInRounds(
  scope: Scope,
  buckets: StoredLists,
  functions: Signing,
  { rows, leastBuckets, leastIds }: Voting,
): Work<Lists[]> {
  const count = buckets.read('count');
  if (count === 0) return [];
  const release = scope.mark();
  const total = countTables(functions);
  const room = rows + VOTES_AT_ONCE + 1;
  const atOnce = Math.min(tablesAtOnce(total, count), Math.ceil(MOST_COUNTERS / 2 / room));
  const votes = Math.min(countIds(scope, buckets), VOTES_AT_ONCE);
  const sorter = new TableSorter(scope, atOnce, count);
  const states = Array.from({ length: atOnce }, () => {
    const groups = emptyLists(scope, Math.min(count, VOTES_AT_ONCE), rows + votes + 1);
    return scope.struct(VoteRound, { next: 0, counters: scope.array(Int32Array, rows), groups });
  });
  const rounds = scope.arrayOf(
    Uint32Array,
    states.map(({ address }) => address),
  );
  const task = scope.struct(VoteTask, {
    buckets,
    sort: sorter.task,
    rounds,
    leastBuckets,
    leastIds,
  });
  const found: Lists[][] = Array.from({ length: total }, () => []);
  for (let first = 0; first < total; first += atOnce) {
    const active = states.slice(0, total - first);
    yield signing(scope, buckets, someTables(functions, first, active.length), sorter.keys);
    yield* sorter.sort(active.length);
    for (const state of active) {
      scope.call(startVoting, state, rows);
      yield;
    }
    while (active.some((state) => state.read('next') < count)) {
      yield job(voteInBins, task, active.length, 30 * votes);
      for (const [index, { fields }] of active.entries()) {
        if (fields.groups.read('count')) found[first + index].push(readLists(scope, fields.groups));
      }
    }
  }
  release();
  return found.flat();
}

/** One more round, in which the groups are the buckets and a bin of one is kept. */
export function* removeDuplicates(
  scope: Scope,
  groups: Lists[],
  random: Random,
  hashes: number,
  voting: Omit<Voting, 'leastBuckets'>,
): Work<Lists> {
  const release = scope.mark();
  const stored = yield* storeLists(scope, groups);
  const functions = drawSigning(random, 1, hashes);
  const kept = yield* voteInRounds(scope, stored, functions, { ...voting, leastBuckets: 1 });
  release();
  return yield* joinLists(kept);
}
