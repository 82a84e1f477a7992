// What a shard of records or sets does: sign its rows, count codes in groups, and assign its rows.

import { copyOut } from '../../core/data/long-copies.js';
import { IdLists } from '../../generated/structs.js';
import { flag, rule, wholeNumber } from '../../core/runtime/options.js';
import { type Step, arrayOf, requireInMessage } from '../../core/runtime/shards.js';
import { type Assigned, reportAssigned } from './assigned.js';
import { type Coding, encode, isCoding, widthOf } from './coding.js';
import { type Lists, type StoredLists, listRules, storeGroups } from './lists.js';
import { type Signing, countTables, signing } from './minhash.js';
import { type Tally, matchRows, tallyGroups } from './modes.js';
import { MOST_HASHES, MOST_TABLES } from './options.js';
import type { GeekRows } from './rows.js';

type Coded<Message> = Message & { coding: Coding };

function codingRule() {
  return rule<Coding>('the coding of records or sets', isCoding);
}

/** Gives two words for each table and row. */
export function signStep(): Step<GeekRows, Coded<Signing>, Uint32Array> {
  return {
    name: 'geek.sign',
    rules: {
      coding: codingRule(),
      salt: wholeNumber(0, 2 ** 32 - 1),
      draws: arrayOf(Uint32Array),
      length: wholeNumber(1, MOST_HASHES),
    },
    *run(scope, held, message) {
      const tables = countTables(message);
      requireInMessage(
        Number.isInteger(tables) && tables <= MOST_TABLES,
        'its draws are not tables',
      );
      const { values, rows, cols } = yield* encode(scope, held, message.coding);
      const lists = scope.struct(IdLists, { starts: 0, ids: values, count: rows });
      const keys = scope.array(Uint32Array, 2 * tables * rows);
      yield signing(scope, lists, message, keys, cols);
      return yield* copyOut(new Uint32Array(keys.length), keys);
    },
  };
}

export function tallyStep(): Step<GeekRows, Coded<Lists>, Tally> {
  return {
    name: 'geek.tally',
    rules: { coding: codingRule(), ...listRules() },
    *run(scope, held, message) {
      const groups = yield* storeGroups(scope, message, held.rows);
      return yield* tallyGroups(scope, yield* encode(scope, held, message.coding), groups);
    },
  };
}

export function matchStep(): Step<
  GeekRows,
  Coded<{ centres: Uint32Array; update: boolean }>,
  Assigned<Tally>
> {
  return {
    name: 'geek.match',
    rules: { coding: codingRule(), centres: arrayOf(Uint32Array), update: flag() },
    *run(scope, held, { coding, centres, update }) {
      const k = centres.length / widthOf(coding);
      requireInMessage(Number.isInteger(k) && k > 0, 'its modes have another width');
      const codes = yield* encode(scope, held, coding);
      const summarise = (clusters: StoredLists) => tallyGroups(scope, codes, clusters);
      const labelled = yield* matchRows(scope, codes, centres);
      return yield* reportAssigned(scope, labelled, k, update ? summarise : undefined);
    },
  };
}
