// The server's view of its clients: it tells them of each new round, and rebuilds any that is lost.

import type { History } from '../../../methods/federated/factor.js';
import { CentroidalError } from '../../../core/runtime/errors.js';
import type { Work } from '../../../core/runtime/job.js';
import type { Coordinator } from '../coordinator.js';
import type { Client, ClientStep, Lost, Position } from './client.js';

/** A client that forgets after every message would repeat all the rounds for each. */
const MOST_LOSSES_IN_A_ROW = 8;

function isLost(reply: unknown): reply is Lost {
  return Object(reply).lost === true;
}

export class Federation {
  /** How often a client had to be rebuilt. */
  replays = 0;
  /** What the clients have yet to hear. */
  private news: Omit<Position, 'round'>;
  private lossesInARow = 0;

  constructor(
    private readonly shards: Pick<Coordinator<Client>, 'each' | 'nameOf'>,
    /** Each client's number of rows. */
    readonly rows: number[],
    public history: History,
  ) {
    this.news = { history };
  }

  /** Ends the round. The clients hear of it with the next message. */
  advance(mix: Float64Array): void {
    this.history = { ...this.history, mixes: [...this.history.mixes, mix] };
    this.news = { mix };
  }

  /** Has the clients start again, and go through these rounds. */
  replace(mixes: Float64Array[]): void {
    this.history = { ...this.history, mixes };
    this.news = { history: this.history };
  }

  /** The replies, in the order of the clients. `message` is for all, or gives one for each. */
  *ask<Message extends object, Result>(
    step: ClientStep<Message, Result>,
    message: Message | ((client: number) => Message),
  ): Work<Result[]> {
    const { shards, history } = this;
    const position = { round: history.mixes.length + 1, ...this.news };
    this.news = {};
    const shared = typeof message === 'function' ? undefined : { ...message, ...position };
    const messageFor = (client: number) =>
      shared ?? { ...(message as (client: number) => Message)(client), ...position };
    const replies = yield* shards.each(step, messageFor);
    const lost = replies.map(isLost);
    if (!lost.includes(true)) {
      this.lossesInARow = 0;
      return replies as Result[];
    }
    if (++this.lossesInARow > MOST_LOSSES_IN_A_ROW) {
      throw new CentroidalError(
        'WORKER_FAILED',
        `Client ${shards.nameOf(lost.indexOf(true))} keeps losing its state. ` +
          'Give its worker a name that no other has, and more --memory.',
      );
    }
    this.replays += lost.filter(Boolean).length;
    // The history travels with the question, so nothing can be lost between the two.
    const again = yield* shards.each(step, (client) =>
      lost[client] ? { ...messageFor(client), history } : messageFor(client),
    );
    return replies.map((reply, client) => (lost[client] ? again[client] : reply)) as Result[];
  }
}
