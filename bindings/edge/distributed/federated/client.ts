// What a client remembers between messages, and how a message that is repeated, late or the first
// after a restart meets that.

import {
  Factor,
  type History,
  MOST_FEATURES,
  MOST_MIX,
  MOST_ROUNDS,
  MOST_SEED,
  countKept,
} from '../../../methods/federated/factor.js';
import type { Work } from '../../../core/runtime/job.js';
import {
  type Rule,
  checkOptions,
  optional,
  realNumber,
  rule,
  wholeNumber,
} from '../../../core/runtime/options.js';
import type { Scope } from '../../../core/runtime/scope.js';
import { type Step, requireInMessage } from '../../../core/runtime/shards.js';
import type { DenseShard } from '../dense-shards.js';
import type { KeepingStep } from '../family.js';

/** Each fit loads a client of its own, so the round alone says what the factor holds. */
export interface Client extends DenseShard {
  factor?: Factor;
  releaseFactor(): void;
}

export interface Position {
  round: number;
  /** With the first message of a round: what ends the last one. */
  mix?: Float64Array;
  /** With the first message of all, and for a client that is lost. */
  history?: History;
}

/** The answer of a client that is not in the message's round, and cannot get there. */
export interface Lost {
  lost: true;
}

export type ClientStep<Message, Result> = KeepingStep<Client, Message & Position, Result | Lost>;

export function valuesUpTo(most: number): Rule<Float64Array> {
  return rule(
    `a Float64Array with no magnitude above ${most}`,
    (value) => value instanceof Float64Array && value.every((it) => Math.abs(it) <= most),
  );
}

function checkHistory(history: unknown): History {
  const isList = (value: unknown) => Array.isArray(value) && value.length <= MOST_ROUNDS;
  const list = rule<unknown[]>('a list with a mix for each round', isList);
  return checkOptions('a history', history, {
    mean: valuesUpTo(Number.MAX_VALUE),
    gamma: realNumber(Number.MIN_VALUE),
    features: wholeNumber(1, MOST_FEATURES),
    seed: wholeNumber(0, MOST_SEED),
    mixes: (value, name) => list(value, name).map((mix) => valuesUpTo(MOST_MIX)(mix, name)),
  });
}

function* catchUp(scope: Scope, client: Client, { round, mix, history }: Position): Work {
  const { data, factor } = client;
  if (history) {
    requireInMessage(history.mean.length === data.cols, `a mean of ${data.cols} columns`);
    requireInMessage(countKept(history) >= 0, 'mixes that fit together');
    client.releaseFactor();
    client.factor = yield* Factor.replay(scope, data.matrix, history);
  } else if (mix && factor?.round === round - 1) {
    const kept = countKept(
      { features: factor.featureCount, mixes: [mix] },
      factor.kept.fields.cols,
    );
    requireInMessage(kept >= 0, 'a mix with a row for each column');
    yield* factor.advance(mix);
  }
}

/** A step on the client's rows of W in the message's round. */
export function clientStep<Message, Result>(
  name: string,
  rules: Step<Client, Message, Result>['rules'],
  run: (scope: Scope, factor: Factor, message: Message) => Work<Result>,
): ClientStep<Message, Result> {
  const position = {
    round: wholeNumber(1),
    mix: optional(valuesUpTo(MOST_MIX)),
    history: optional(checkHistory),
  };
  return {
    name,
    rules: { ...rules, ...position } as ClientStep<Message, Result>['rules'],
    prepare: catchUp,
    *run(scope, { factor }, message) {
      return factor?.round === message.round ? yield* run(scope, factor, message) : { lost: true };
    },
  };
}
