// The shards and the options that every distributed method takes.

import { invalidData } from '../../core/data/input.js';
import { readRules } from '../io/read-table.js';
import { CentroidalError, describe } from '../../core/runtime/errors.js';
import {
  type Checked,
  type Rule,
  formerly,
  oneOf,
  optional,
  rule,
  runRules,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions } from '../../core/runtime/scope.js';
import { READ_OPTIONS, type ShardReadOptions } from './protocol.js';
import { parseAddress } from './redis/address.js';

export const DEFAULT_MEMORY = 2 ** 30;
/** WebAssembly has 4 GiB, and the shard at work needs room beside those that are kept. */
export const MOST_MEMORY = 3 * 2 ** 30;

/** A file that any worker without a name can read, or one that a named worker alone holds. */
export type ShardSource = string | { file: string; worker?: string | undefined };

export interface ShardOptions extends RunOptions, Omit<ShardReadOptions, 'missing'> {
  /** Where the workers listen, as in redis://user:password@host:port/db. Default: no workers. */
  redis?: string | undefined;
  /** A folder in which the holder of each shard writes its labels. Default: none are written. */
  labelFolder?: string | undefined;
  /** @deprecated Use `labelFolder`. */
  labels?: string | undefined;
  /** Drop rows with an empty or bad cell. Default: throw. */
  missing?: 'drop' | undefined;
  /** Without `redis`: the bytes that loaded shards may take, up to 3 GiB. Default 1 GiB. */
  memory?: number | undefined;
  /** How many milliseconds to go without Redis or without workers. Default 30,000. */
  timeout?: number | undefined;
}

export interface Traffic {
  /** The steps that were run on all shards. */
  exchanges: number;
  /** To and from the shards. Anything that had to be sent again is counted once. */
  bytesSent: number;
  bytesReceived: number;
  /** The numbers in the steps' messages and results. */
  numbersSent: number;
  numbersReceived: number;
}

export interface ShardStats extends Traffic {
  shards: number;
  /** The workers that took part. */
  workers: number;
  /** The most threads that one step had. */
  threads: number;
  /** How often a shard was read from its file. */
  loads: number;
}

export function someText(expected = 'a string that is not empty'): Rule<string> {
  return rule(expected, (value) => typeof value === 'string' && /^[^\0]+$/.test(value));
}

export function workerName(): Rule<string> {
  return rule(
    'a name of up to 64 letters, digits, dots, hyphens and underscores',
    (value) => typeof value === 'string' && /^[\w.-]{1,64}$/.test(value),
  );
}

export function pickReadOptions(options: object): ShardReadOptions {
  return Object.fromEntries(READ_OPTIONS.map((name) => [name, Object(options)[name]]));
}

export function shardRules() {
  const { format, columns, header, delimiter, decimal, encoding, sheet, maxBytes } = readRules();
  return {
    ...{ format, columns, header, delimiter, decimal, encoding, sheet, maxBytes },
    // A shard knows only its own means, so filling gaps would make the result depend on the split.
    missing: optional(oneOf(['drop'] as const)),
    redis: optional(parseAddress),
    labelFolder: formerly('labels', optional(someText('the path of a folder'))),
    memory: withDefault(wholeNumber(0, MOST_MEMORY), DEFAULT_MEMORY),
    timeout: withDefault(wholeNumber(1, 2 ** 31 - 1), 30_000),
    ...runRules(),
  };
}

export type ShardSettings = Checked<ReturnType<typeof shardRules>>;

export function checkSources(sources: unknown): Exclude<ShardSource, string>[] {
  if (!Array.isArray(sources)) {
    throw invalidData(`files must be an array of paths; got ${describe(sources)}.`);
  }
  if (sources.length === 0) throw invalidData('files lists no shards.');
  return Array.from(sources, (source: unknown, index) => {
    const { file, worker } = typeof source === 'string' ? { file: source } : Object(source);
    if (typeof file !== 'string' || !/^[^\0]+$/.test(file)) {
      const message = `files has ${describe(source)} at index ${index}; expected a path or { file, worker }.`;
      throw new CentroidalError('INVALID_DATA', message);
    }
    return { file, worker: optional(workerName())(worker, 'worker') };
  });
}
