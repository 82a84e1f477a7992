// A method's control loop, run against shards that are behind a transport.

import { randomUUID } from 'node:crypto';
import { invalidFile } from '../io/table.js';
import { driveInSlices } from '../../core/runtime/driver.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Shards, Step } from '../../core/runtime/shards.js';
import type { Family } from './family.js';
import { labelFileOf } from './label-files.js';
import { localTransport } from './local.js';
import {
  type ShardSettings,
  type ShardSource,
  type ShardStats,
  type Traffic,
  checkSources,
  pickReadOptions,
} from './options.js';
import { type Order, PROTOCOL, type Reply, type Transport } from './protocol.js';
import { connectTransport } from './redis/transport.js';
import { countNumbers, decode, encode } from './wire.js';

export interface ShardPlan<Rows, Loading extends object> {
  files: readonly ShardSource[];
  settings: ShardSettings;
  family: Family<Rows, Loading>;
  /** The settings of the family's loader. */
  loading: Loading;
  /** Whether an earlier run of this fit may have written some of the labels. */
  isResumed?: boolean | undefined;
  /**
   * A label file is written once, by default for the first result that has `labels`. A method that
   * labels the rows more than once sets this, and calls `writeLastLabels`.
   */
  defersLabels?: boolean | undefined;
}

type Sources = ReturnType<typeof checkSources>;

function noTraffic(): Traffic {
  return { exchanges: 0, bytesSent: 0, bytesReceived: 0, numbersSent: 0, numbersReceived: 0 };
}

export class Coordinator<Rows> implements Shards<Rows> {
  readonly count: number;
  /** By the name of the step. */
  readonly traffic = new Map<string, Traffic>();
  /** Of each shard's file, from the first exchange on. */
  readonly digests: string[] = [];
  /** What the control loop is waiting for, if anything. */
  parked: Promise<unknown> | undefined;
  private readonly fit = randomUUID();
  private readonly loadings = new Map<number, object>();
  private loads = 0;
  private threads = 1;
  private repeatLast: (() => Work<unknown>) | undefined;
  private writesLabels: boolean;

  constructor(
    private readonly plan: ShardPlan<Rows, object>,
    private readonly sources: Sources,
    private readonly transport: Transport,
  ) {
    this.count = sources.length;
    this.writesLabels = !plan.defersLabels;
  }

  /** Where each shard's labels go, if they were asked for. */
  get labelFiles(): string[] | undefined {
    const { labelFolder } = this.plan.settings;
    return labelFolder === undefined
      ? undefined
      : this.sources.map(({ file }) => labelFileOf(labelFolder, file));
  }

  get stats(): ShardStats {
    const total = noTraffic();
    for (const traffic of this.traffic.values()) {
      for (const name of Object.keys(total) as (keyof Traffic)[]) total[name] += traffic[name];
    }
    const { count: shards, threads, loads } = this;
    return { shards, workers: this.transport.workers, threads, loads, ...total };
  }

  /** For a message about a shard. */
  nameOf(shard: number): string {
    const { file, worker } = this.sources[shard];
    return worker === undefined ? file : `${file} of worker ${worker}`;
  }

  /** Lets the control loop await a promise. If that rejects, so does the fit. */
  *wait<Value>(promise: Promise<Value>): Work<Value> {
    let value: Value | undefined;
    this.parked = promise.then((settled) => (value = settled));
    yield;
    this.parked = undefined;
    return value as Value;
  }

  /** A message that is the same object for several shards is encoded and stored once. */
  *each<Message, Result>(
    step: Step<Rows, Message, Result>,
    messageFor: (shard: number) => Message,
  ): Work<Result[]> {
    const traffic = this.traffic.get(step.name) ?? noTraffic();
    const messages = this.sources.map((_, shard) => messageFor(shard));
    this.repeatLast = () => this.each(step, (shard) => messages[shard]);
    const encoded = new Map<Message, Uint8Array>();
    const requests = this.sources.map(({ file, worker }, shard) => {
      const given = messages[shard];
      const message = encoded.get(given) ?? encode(given ?? {});
      encoded.set(given, message);
      const order = encode(this.orderFor(step.name, file, shard));
      traffic.bytesSent += order.length + message.length;
      traffic.numbersSent += countNumbers(given);
      return { worker, order, message };
    });
    traffic.exchanges++;
    this.traffic.set(step.name, traffic);
    const results = new Array<Result>(this.count);
    yield* this.wait(
      this.transport.exchange(requests, (shard, reply) => {
        results[shard] = this.open(shard, decode(reply) as unknown as Reply) as Result;
        traffic.bytesReceived += reply.length;
        traffic.numbersReceived += countNumbers(results[shard]);
      }),
    );
    return results;
  }

  /** If labels were asked for, runs the last step again, and has its labels written. */
  *writeLastLabels(): Work {
    this.writesLabels = true;
    if (this.labelFiles && this.repeatLast) yield* this.repeatLast();
  }

  /** From the next step on, the shard is loaded with these settings on top of the plan's. */
  reload(shard: number, changes: object): void {
    this.loadings.set(shard, { ...this.plan.loading, ...changes });
  }

  private orderFor(step: string, file: string, shard: number): Order {
    const { family, settings, loading, isResumed } = this.plan;
    const checksLabels = this.traffic.size === 0 && !isResumed;
    return {
      protocol: PROTOCOL,
      fit: this.fit,
      family: family.name,
      step,
      file,
      read: pickReadOptions(settings),
      settings: this.loadings.get(shard) ?? loading,
      labelFolder: checksLabels || this.writesLabels ? settings.labelFolder : undefined,
      checksLabels,
    };
  }

  private open(shard: number, reply: Reply): unknown {
    const name = this.nameOf(shard);
    if ('error' in reply) {
      throw new CentroidalError(reply.error.code, `Shard ${name}: ${reply.error.message}`);
    }
    if ((this.digests[shard] ??= reply.digest) !== reply.digest) {
      throw invalidFile(`Shard ${name} changed during the fit, or differs between workers.`);
    }
    this.loads += Number(reply.loaded);
    this.threads = Math.max(this.threads, reply.threads);
    return reply.result;
  }
}

function requireDistinctLabels(sources: Sources, { labelFolder, redis }: ShardSettings): void {
  if (labelFolder === undefined) return;
  const owners = new Map<string, string>();
  for (const { file, worker } of sources) {
    const name = labelFileOf(labelFolder, file);
    const key = `${redis ? worker : ''}:${name}`;
    if (owners.has(key)) {
      const message = `The labels of ${owners.get(key)} and ${file} would both go to ${name}. Give the shards different names.`;
      throw new CentroidalError('INVALID_OPTION', message);
    }
    owners.set(key, file);
  }
}

/** Runs `control` on workers if there is a Redis, and otherwise in this process. */
export async function coordinate<Rows, Loading extends object, Result>(
  plan: ShardPlan<Rows, Loading>,
  control: (scope: Scope, shards: Coordinator<Rows>) => Work<Result>,
): Promise<Result> {
  const { settings } = plan;
  const sources = checkSources(plan.files);
  requireDistinctLabels(sources, settings);
  const { redis, memory, threads, timeout, signal } = settings;
  if (signal?.aborted) throw signal.reason;
  const transport = redis
    ? await connectTransport(redis, timeout, signal)
    : localTransport({ memory, threads, signal });
  try {
    const shards = new Coordinator(plan, sources, transport);
    return await driveInSlices({
      options: settings,
      work: (scope) => control(scope, shards),
      wait: () => shards.parked,
    });
  } finally {
    await transport.close();
  }
}
