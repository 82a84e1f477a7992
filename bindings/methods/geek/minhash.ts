import { MINHASH_TILE, signLists } from '../../generated/geek.js';
import { MinHashTask } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Job, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type StoredLists, countIds } from './lists.js';

/** The MinHash functions of some tables. */
export interface Signing {
  salt: number;
  /** A factor and a mask for each function, table after table. */
  draws: Uint32Array;
  /** The functions in one table's signature. */
  length: number;
}

export function drawSigning(random: Random, tables: number, length: number): Signing {
  const draws = Uint32Array.from({ length: 2 * tables * length }, () => random.bits());
  return { salt: random.bits(), draws, length };
}

export function someTables(
  { salt, draws, length }: Signing,
  first: number,
  count: number,
): Signing {
  return { salt, draws: draws.slice(2 * first * length, 2 * (first + count) * length), length };
}

export function countTables({ draws, length }: Signing): number {
  return draws.length / 2 / length;
}

/** Writes a 64-bit key for each table and list. With a `width`, the lists are rows of codes. */
export function signing(
  scope: Scope,
  lists: StoredLists,
  given: Signing,
  keys: Block<Uint32Array | BigUint64Array>,
  width = 0,
): Job {
  const { salt, draws, length } = given;
  const tiles = new Uint32Array(2 * MINHASH_TILE * Math.ceil(draws.length / 2 / MINHASH_TILE));
  for (let f = 0; 2 * f < draws.length; f++) {
    const place = 2 * f - (f % MINHASH_TILE);
    // Only an odd factor permutes.
    tiles[place] = draws[2 * f] | 1;
    tiles[place + MINHASH_TILE] = draws[2 * f + 1];
  }
  const functions = scope.arrayOf(Uint32Array, tiles);
  const tables = countTables(given);
  const task = scope.struct(MinHashTask, { lists, width, salt, functions, tables, length, keys });
  const count = lists.read('count');
  const size = width || countIds(scope, lists) / Math.max(count, 1);
  return job(signLists, task, count, tiles.length * (size + 8));
}
