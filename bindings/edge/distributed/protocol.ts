// What a coordinator and the holder of a shard say to each other, and what carries it.

import type { ReadOptions } from '../io/table.js';
import { CentroidalError, type ErrorCode, messageOf } from '../../core/runtime/errors.js';
import { encode } from './wire.js';

/** Raised whenever an order, a message or a reply changes its meaning. */
export const PROTOCOL = 1;

// prettier-ignore
export const READ_OPTIONS = [
  'format', 'columns', 'missing', 'header', 'delimiter', 'decimal', 'encoding', 'sheet', 'maxBytes',
] as const;

export type ShardReadOptions = Pick<ReadOptions, (typeof READ_OPTIONS)[number]>;

/** Which step to run on which file. The step's message travels beside it. */
export interface Order {
  protocol: number;
  /** The same throughout a fit. A holder keeps the shards of the present fit longest. */
  fit: string;
  family: string;
  step: string;
  file: string;
  read: ShardReadOptions;
  /** For the family's loader. */
  settings: object;
  /** The folder for a result's `labels`. Without it they are dropped. */
  labelFolder?: string;
  /** Whether to refuse, before any work, if the file for the labels exists. */
  checksLabels: boolean;
}

export interface Answer {
  result: unknown;
  /** Of the file's bytes, so that a change shows whichever worker reads it. */
  digest: string;
  /** Whether the file had to be read. */
  loaded: boolean;
  threads: number;
}

export type Reply = Answer | { error: { code: ErrorCode; message: string } };

export function encodeFailure(error: unknown): Uint8Array {
  const code = error instanceof CentroidalError ? error.code : 'WORKER_FAILED';
  return encode({ error: { code, message: messageOf(error) } });
}

export interface Request {
  /** The name of the one worker that may take it. */
  worker?: string;
  order: Uint8Array;
  /** Requests with the same message share the array. */
  message: Uint8Array;
}

export interface Transport {
  /** The different workers that have answered. */
  readonly workers: number;
  /**
   * Has request i run on shard i, and calls `accept` exactly once with each reply, in any order. An
   * error from `accept` ends the exchange.
   */
  exchange(requests: Request[], accept: (shard: number, reply: Uint8Array) => void): Promise<void>;
  /** Leaves nothing behind, and never throws. */
  close(): Promise<void>;
}
