// What a method sees of rows that are split into shards, wherever the shards are.

import { CentroidalError } from './errors.js';
import type { Work } from './job.js';
import { type Rule, rule } from './options.js';
import type { Scope } from './scope.js';

/**
 * Something to do with one shard's rows. It may run on another machine, and more than once, so its
 * result depends on the rows and the message alone. Messages and results hold only numbers, strings,
 * booleans, typed arrays, and arrays and plain objects of those. A result's `labels`, one for each
 * row, reach the method from shards in memory only: other shards keep them.
 */
export interface Step<Rows, Message, Result> {
  /** Unique among all steps, as in 'kmeans.assign'. */
  readonly name: string;
  /** Checks each field of a message from the wire. What depends on the rows is for `run` to check. */
  readonly rules: { readonly [Field in keyof Message]-?: Rule<Message[Field]> };
  /** Whatever it allocates is released when it returns. */
  run(scope: Scope, rows: Rows, message: Message): Work<Result>;
}

/** `Rows` is the form in which a method has loaded each shard. */
export interface Shards<Rows> {
  readonly count: number;
  /** Runs a step on every shard, and gives the results in shard order. */
  each<Message, Result>(
    step: Step<Rows, Message, Result>,
    messageFor: (shard: number) => Message,
  ): Work<Result[]>;
}

export function* runStep<Rows, Message, Result>(
  scope: Scope,
  step: Step<Rows, Message, Result>,
  rows: Rows,
  message: Message,
): Work<Result> {
  const release = scope.mark();
  try {
    return yield* step.run(scope, rows, message);
  } finally {
    release();
  }
}

/** Shards that are all loaded in the call's own scope. */
export function shardsInMemory<Rows>(scope: Scope, loaded: readonly Rows[]): Shards<Rows> {
  return {
    count: loaded.length,
    *each(step, messageFor) {
      const results = [];
      for (const [shard, rows] of loaded.entries()) {
        results.push(yield* runStep(scope, step, rows, messageFor(shard)));
      }
      return results;
    },
  };
}

/** A field that holds a typed array. */
export function arrayOf<T>(type: { new (length: number): T; name: string }): Rule<T> {
  return rule(`a ${type.name}`, (value) => value instanceof type);
}

/** For `run` to refuse a message that does not fit its rows, before any kernel reads it. */
export function requireInMessage(holds: boolean, what: string): void {
  if (holds) return;
  throw new CentroidalError('INVALID_DATA', `A message does not fit this shard: ${what}.`);
}
