// From rows to seed groups: the tables' buckets, SILK on each partition, and the retries.

import type { Random } from '../../core/linalg/random.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type Lists, type StoredLists, emptyLists } from './lists.js';
import { drawSigning } from './minhash.js';
import type { Settings } from './options.js';
import { removeDuplicates, voteInRounds } from './silk.js';
import type { Hasher, Space } from './space.js';
import { SORT_BYTES_PER_KEY, TableSorter, tablesAtOnce } from './tables.js';

/** The shards are asked for about this many keys at a time. */
const FETCHED_KEYS = 2 ** 24;

/** The share of a fit's progress that seeding takes. */
export const SEEDING_SHARE = 0.6;

export interface Seeds {
  groups: Lists;
  /** The values that gave them, which may be lower than those asked for. */
  binHashes: number;
  bucketHashes: number;
  /** The buckets of all tables, and the groups before their duplicates were removed. */
  buckets: number;
  candidates: number;
}

/** The buckets of `tables` tables from `first` on, each over the rows of all shards. */
export function* fillBuckets(
  scope: Scope,
  { settings, firsts }: Space,
  hash: Hasher,
  first: number,
  tables: number,
): Work<StoredLists> {
  const rows = firsts[firsts.length - 1];
  const isDense = settings.kind === 'dense';
  // A bucket of one row can only make a seed of one row.
  const least = Math.min(settings.minSeedSize, 2);
  const most = tables * (isDense ? settings.buckets : Math.floor(rows / least));
  const atOnce = tablesAtOnce(tables, rows);
  const bytes = 4 * (tables * rows + most) + SORT_BYTES_PER_KEY * atOnce * rows;
  scope.requireRoom(
    bytes,
    `Sorting ${tables} tables of ${rows} rows`,
    'Raise option partitions, or seed from a sample of the rows and predict the rest.',
  );
  const buckets = emptyLists(scope, most, tables * rows);
  const release = scope.mark();
  const sorter = new TableSorter(scope, atOnce, rows, isDense);
  const fetched = atOnce * Math.ceil(FETCHED_KEYS / rows / atOnce);
  for (let done = 0; done < tables; done += fetched) {
    const count = Math.min(fetched, tables - done);
    const parts = yield* hash(first + done, count);
    for (let begin = 0; begin < count; begin += atOnce) {
      scope.report(
        'hashing',
        0,
        (SEEDING_SHARE * (first + 0.7 * (done + begin))) / settings.tables,
      );
      const active = Math.min(atOnce, count - begin);
      for (const [shard, keys] of parts.entries()) {
        const size = keys.length / count;
        for (let i = 0; i < active; i++) {
          yield* sorter.load(
            i,
            firsts[shard],
            keys.subarray((begin + i) * size, (begin + i + 1) * size) as typeof keys,
          );
        }
      }
      yield* sorter.sort(active);
      for (let i = 0; i < active; i++) {
        yield* isDense
          ? sorter.cutEqually(i, settings.buckets, buckets)
          : sorter.cutByKey(i, least, buckets);
      }
    }
  }
  release();
  return buckets;
}

function noSeeds({
  kind,
  minSeedSize,
  rounds,
  tables,
  buckets,
  levels,
}: Settings): CentroidalError {
  const changes = [
    minSeedSize > 1 && `lower option minSeedSize (now ${minSeedSize})`,
    kind === 'dense' && buckets > 1 && `lower option buckets (now ${buckets})`,
    kind === 'records' && 'leave out fields whose values are all different',
    kind === 'records' && levels > 2 && `lower option levels (now ${levels})`,
    `raise option tables (now ${tables}) or rounds (now ${rounds})`,
  ];
  const message =
    `SILK found no seed, even with signatures of one hash: no ${minSeedSize} rows kept falling in ` +
    `the same buckets. To find some, ${changes.filter(Boolean).join('; or ')}. ` +
    `Data without tight groups is better served by ${kind === 'sets' ? 'sphericalKmeans' : 'kmeans'}.`;
  return new CentroidalError('NO_SEEDS', message);
}

/** With under two groups, it tries again with shorter signatures. */
export function* findSeeds(scope: Scope, space: Space, random: Random): Work<Seeds> {
  const { settings, firsts } = space;
  const { kind, tables, partitions, rounds } = settings;
  const voting = { rows: firsts[firsts.length - 1], leastIds: settings.minSeedSize };
  const release = scope.mark();
  let { binHashes, bucketHashes } = settings;
  let hash = space.drawTables(bucketHashes);
  // The buckets of dense rows do not depend on the signatures, so retries can share them.
  const kept =
    kind === 'dense' && partitions === 1 && (yield* fillBuckets(scope, space, hash, 0, tables));
  let best: Seeds | undefined;
  for (let attempt = 0; ; attempt++) {
    const functions = drawSigning(random, rounds, binHashes);
    const found: Lists[][] = [];
    let buckets = 0;
    for (let part = 0; part < partitions; part++) {
      const [first, end] = [part, part + 1].map((it) => Math.floor((it * tables) / partitions));
      const releasePart = scope.mark();
      const lists = kept || (yield* fillBuckets(scope, space, hash, first, end - first));
      scope.report('seeding', attempt, (SEEDING_SHARE * (0.3 * first + 0.7 * end)) / tables);
      buckets += lists.read('count');
      found.push(yield* voteInRounds(scope, lists, functions, { ...voting, leastBuckets: 2 }));
      releasePart();
    }
    const all = found.flat();
    const groups = yield* removeDuplicates(scope, all, random, binHashes, voting);
    if (groups.starts.length > (best?.groups.starts.length ?? 1)) {
      const candidates = all.reduce((sum, { starts }) => sum + starts.length - 1, 0);
      best = { groups, binHashes, bucketHashes, buckets, candidates };
    }
    if (groups.starts.length > 2 || (binHashes === 1 && (kind === 'dense' || bucketHashes === 1)))
      break;
    [binHashes, bucketHashes] = [Math.max(binHashes - 1, 1), Math.max(bucketHashes - 1, 1)];
    if (kind !== 'dense') hash = space.drawTables(bucketHashes);
  }
  release();
  if (best) return best;
  throw noSeeds(settings);
}
