// Rows of codes against modes: counting codes in groups, choosing modes, and finding the nearest.

import { copyIn, copyOut } from '../../core/data/long-copies.js';
import {
  MODE_PANEL_BYTES,
  chooseModes,
  largestWord,
  matchModes,
  packModes,
  packTallies,
  tallyCells,
} from '../../generated/geek.js';
import { MatchTask, ModeTask, TallyTask } from '../../generated/structs.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { Labelled } from './assigned.js';
import type { Codes } from './coding.js';
import { type Lists, type StoredLists, joinLists, storeLists, viewStarts } from './lists.js';

/** Groups are counted in batches with about this many codes. */
const BATCH_CODES = 2 ** 20;

/** For each group and column, a list of pairs: a code, and how many members have it. */
export type Tally = Lists;

export function* tallyGroups(
  scope: Scope,
  { values, cols }: Codes,
  groups: StoredLists,
): Work<Tally> {
  const starts = viewStarts(scope, groups).slice();
  const parts: Tally[] = [];
  for (let first = 0, end = 0; first < starts.length - 1; first = end) {
    let [members, largestGroup] = [0, 0];
    while (end < starts.length - 1 && (members + end - first) * cols < BATCH_CODES) {
      const size = starts[end + 1] - starts[end++];
      members += size;
      largestGroup = Math.max(largestGroup, size);
    }
    const release = scope.mark();
    const cells = (end - first) * cols;
    const [pairs, ends] = [
      scope.array(Int32Array, 2 * members * cols),
      scope.zeroed(Int32Array, cells + 1),
    ];
    const fields = { codes: values, cols, groups, firstGroup: first, largestGroup };
    const task = scope.struct(TallyTask, { ...fields, pairs, sizes: ends.part(1) });
    yield job(tallyCells, task, cells, (20 * members) / (end - first) + 200);
    const ids = pairs.part(0, 2 * scope.call(packTallies, task, cells)).load();
    parts.push({ starts: ends.load(), ids });
    release();
  }
  return yield* joinLists(parts);
}

/** The most frequent code of each group and column over all shards; of several, the lowest. */
export function* mergeModes(scope: Scope, parts: Tally[]): Work<Uint32Array> {
  const release = scope.mark();
  const cells = parts[0].starts.length - 1;
  const addresses = [];
  let [mostPairs, pairs] = [0, 0];
  for (const part of parts) {
    const { starts } = part;
    let most = 0;
    yield* inSlices(cells, 20, (begin, end) => {
      for (let cell = begin; cell < end; cell++)
        most = Math.max(most, starts[cell + 1] - starts[cell]);
    });
    mostPairs += most;
    pairs += starts[cells];
    addresses.push((yield* storeLists(scope, part)).address);
  }
  const [tallies, modes] = [scope.arrayOf(Uint32Array, addresses), scope.array(Uint32Array, cells)];
  const task = scope.struct(ModeTask, { tallies, shards: parts.length, mostPairs, modes });
  yield job(chooseModes, task, cells, (60 * pairs) / cells + 100);
  const result = yield* copyOut(new Uint32Array(cells), modes);
  release();
  return result;
}

/** Each row's mode with the most equal codes, and of several the first. */
export function* matchRows(
  scope: Scope,
  { values, rows, cols }: Codes,
  given: Uint32Array,
): Work<Labelled> {
  const modes = yield* copyIn(scope.array(Uint32Array, given.length), given);
  const modeCount = given.length / cols;
  const largest = Math.max(scope.call(largestWord, modes, given.length) + 1, cols);
  const codeBytes = largest < 2 ** 8 ? 1 : largest < 2 ** 16 ? 2 : 4;
  const panelCount = Math.ceil((modeCount * codeBytes) / MODE_PANEL_BYTES);
  const panels = scope.allocate(panelCount * cols * MODE_PANEL_BYTES);
  const [labels, distances] = [scope.array(Int32Array, rows), scope.array(Float64Array, rows)];
  const fields = { codes: values, modes, cols, modeCount, codeBytes, panels, panelCount };
  const task = scope.struct(MatchTask, { ...fields, labels, distances });
  yield job(packModes, task, panelCount, 10 * cols * MODE_PANEL_BYTES);
  const cost = (panelCount + 1) * (20 * cols + 60);
  yield job(matchModes, task, rows, cost, chunkSize(cost, 2));
  return { rows, labels, costs: distances };
}
