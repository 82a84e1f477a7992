// Whether a search should go through the sieve (assembly/core/distance/sieve.ts), and on what screen.
// Costs here count the tile's multiply-adds for one pair of a row and a target.

import { PANEL_WIDTH } from '../../generated/core.js';
import type { CoarseRows, Directions, ScreenedRows } from '../../generated/structs.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { Coarse, type CoarsePlan } from './coarse.js';
import { findDirections, measureStanding } from './components.js';
import { isSiftable, recordBytes, storeRecords } from './screen.js';

export interface Sieve {
  coarse: Coarse;
  rows: Struct<CoarseRows>;
}

/** The size of a search. */
export interface Demand {
  /** A row looks for the nearest of this many. */
  targets: number;
  /** The targets that the tile would compare with each row in all, and those that would be packed. */
  comparisons: number;
  packed: number;
}

/** Narrower rows leave a prefix too little to save, and wider ones round too coarsely for it. */
const LEAST_COLS = 128;
const MOST_COLS = 16384;

const LEAST_DIRECTIONS = 16;
const MOST_DIRECTIONS = 384;
const SAMPLE_PER_DIRECTION = 16;
/** Finding p directions costs this many times p^2 pairs, and may take this share of the search. */
const FINDING_PAIRS = 80;
const FINDING_SHARE = 0.025;

/** What a pair costs beside its multiply-adds. */
const OVERHEAD = 32;
/** Coarse bounds are looser, so more pairs come up. One that is left standing is measured alone. */
const MORE_PAIRS = 1.2;
const STANDING_COST = 2.2;
/** Bytes take half the time where the processor has their dot product. */
const BYTE_COST = 0.6;
/** With fewer targets, a prefix of bytes leaves more standing than its quicker tile makes up for. */
const LEAST_BYTE_TARGETS = 256;
/** The model is rough, so a prefix must promise to be well under the plain cost. */
const MOST_SHARE = 0.8;

/** Bytes of all the columns pay where the tile is most of the time, and most targets are far. */
function suitsBytes(rows: number, cols: number, { targets, comparisons }: Demand): boolean {
  const isLarge = (targets >= 128 && cols >= 48) || (targets >= 32 && cols >= 256);
  return isLarge && rows >= 4096 && comparisons >= 200;
}

function affordableDirections(rows: number, cols: number, { comparisons, packed }: Demand): number {
  if (cols < LEAST_COLS || cols > MOST_COLS) return 0;
  const pairs = rows * comparisons;
  const count = Math.min(
    Math.sqrt((FINDING_SHARE * pairs) / FINDING_PAIRS),
    pairs / (rows + packed) / 4,
    cols / 3,
    MOST_DIRECTIONS,
  );
  return count < LEAST_DIRECTIONS ? 0 : PANEL_WIDTH * Math.floor(count / PANEL_WIDTH);
}

/** The prefix that a rehearsal on a sample finds cheapest, if it beats all the columns. */
function* choosePrefix(
  scope: Scope,
  rows: Struct<ScreenedRows>,
  demand: Demand,
  bytes: boolean,
): Work<Struct<Directions> | undefined> {
  const { rows: count, cols } = rows.fields.matrix.fields;
  const most = affordableDirections(count, cols, demand);
  if (!most) return undefined;
  const release = scope.mark();
  const directions = yield* findDirections(
    scope,
    rows,
    most,
    Math.min(count, SAMPLE_PER_DIRECTION * most),
  );
  const shares = yield* measureStanding(scope, rows, directions, demand.targets);
  const rate = bytes ? BYTE_COST : 1;
  const projecting = (cols * (1 + demand.packed / count)) / demand.comparisons;
  const costs = shares.map((share, panel) => {
    const length = PANEL_WIDTH * (panel + 1);
    return (
      length * projecting + MORE_PAIRS * (rate * length + OVERHEAD) + STANDING_COST * share * cols
    );
  });
  const least = Math.min(...costs);
  directions.set('count', costs.indexOf(least) + 1);
  if (least < MOST_SHARE * (cols + OVERHEAD)) return directions;
  release();
  return undefined;
}

/** Stores the rows' records, unless they have them, and their coarse ones. */
export function* makeSieve(
  scope: Scope,
  rows: Struct<ScreenedRows>,
  plan: CoarsePlan,
): Work<Sieve> {
  if (!rows.fields.records) yield* storeRecords(scope, rows);
  const coarse = new Coarse(scope, rows, plan);
  return { coarse, rows: yield* coarse.encode(rows) };
}

/** A sieve for these rows, or undefined where it would not pay or not fit. */
export function* openSieve(
  scope: Scope,
  rows: Struct<ScreenedRows>,
  demand: Demand,
): Work<Sieve | undefined> {
  const { screen, matrix, records } = rows.fields;
  const { rows: count, cols } = matrix.fields;
  if (!isSiftable(rows)) return undefined;
  // A coarse record takes half a fine one at most.
  const bytesNeeded =
    recordBytes(screen) *
    (count * (records ? 0.5 : 1.5) + 1.5 * Math.min(demand.packed, demand.comparisons));
  if (bytesNeeded + 2 ** 26 > scope.room / 2) return undefined;
  const bytes = scope.hasRelaxedSimd && demand.targets >= LEAST_BYTE_TARGETS;
  const directions = yield* choosePrefix(scope, rows, demand, bytes);
  if (directions) return yield* makeSieve(scope, rows, { directions, bytes });
  if (!scope.hasRelaxedSimd || !suitsBytes(count, cols, demand)) return undefined;
  return yield* makeSieve(scope, rows, { directions, bytes: true });
}
