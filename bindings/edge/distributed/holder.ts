// The far end of every transport: it checks a request, loads the shard and runs the step.

import { drainInSlices, explain } from '../../core/runtime/driver.js';
import { CentroidalError, describe } from '../../core/runtime/errors.js';
import {
  anyObject,
  checkOptions,
  flag,
  optional,
  wholeNumber,
} from '../../core/runtime/options.js';
import { type RunOptions, Scope } from '../../core/runtime/scope.js';
import { runStep } from '../../core/runtime/shards.js';
import { FAMILIES } from './families.js';
import type { Family, KeepingStep } from './family.js';
import { labelFileOf, requireNewLabels, writeLabels } from './label-files.js';
import { pickReadOptions, someText } from './options.js';
import { type Answer, type Order, PROTOCOL, encodeFailure } from './protocol.js';
import { ShardFile } from './shard-file.js';
import { type Held, Shelf } from './shelf.js';
import { decode, encode } from './wire.js';

/** The digests of files that are no longer in memory are remembered up to this number. */
const MOST_DIGESTS = 100_000;

type Fields = Record<string, unknown>;

export interface HolderSettings extends Pick<RunOptions, 'threads' | 'signal'> {
  /** The only folder to read and write under. Without it, paths are taken as they are. */
  root?: string | undefined;
  /** The bytes that loaded shards may take. */
  memory: number;
  /** The name of the one family whose steps it runs. Default: all. */
  only?: string | undefined;
}

function checkOrder(order: Fields): Order {
  if (order.protocol !== PROTOCOL) {
    const message = 'The worker and the coordinator run different releases of centroidal.';
    throw new CentroidalError('WORKER_FAILED', message);
  }
  return checkOptions('An order', order, {
    protocol: wholeNumber(1),
    fit: someText(),
    family: someText(),
    step: someText(),
    file: someText(),
    read: (value, name) => pickReadOptions(anyObject<object>('an object')(value, name)),
    settings: anyObject<object>('an object'),
    labelFolder: optional(someText()),
    checksLabels: flag(),
  });
}

function findStep(order: Order, only = order.family) {
  if (order.family !== only) {
    throw new CentroidalError('WORKER_FAILED', `The worker was started with --only ${only}.`);
  }
  const family = FAMILIES.find(({ name }) => name === order.family) as
    Family<unknown, Fields> | undefined;
  const step = family?.steps.find(({ name }) => name === order.step);
  if (family && step) return { family, step: step as KeepingStep<unknown, Fields, unknown> };
  throw new CentroidalError('WORKER_FAILED', `The worker has no step ${describe(order.step)}.`);
}

export class Holder {
  private readonly shelf: Shelf;
  /** By stamp. */
  private readonly digests = new Map<string, string>();

  constructor(private readonly settings: HolderSettings) {
    this.shelf = new Shelf(settings.memory);
  }

  /** Takes one request at a time. A failure is a reply too. */
  async serve(order: Uint8Array, message: Uint8Array): Promise<Uint8Array> {
    try {
      return encode(await this.answer(checkOrder(decode(order)), decode(message)));
    } catch (error) {
      return encodeFailure(explain(error));
    }
  }

  close(): void {
    this.shelf.clear();
  }

  private async answer(order: Order, given: object): Promise<Answer> {
    const { root, signal } = this.settings;
    const { family, step } = findStep(order, this.settings.only);
    const message = checkOptions(step.name, given, step.rules);
    const settings = checkOptions(family.name, order.settings, family.rules);
    const file = await ShardFile.find(root, order.file, { ...order.read, signal });
    const labelFile = order.labelFolder && labelFileOf(order.labelFolder, order.file);
    if (labelFile && order.checksLabels) await requireNewLabels(root, labelFile);
    const digest = await this.digestOf(file);

    const key = JSON.stringify([family.name, file.place, order.file, order.read, settings]);
    const found = this.shelf.find(key, file.stamp);
    const held = found ?? (await this.load(key, order.fit, file, family, settings));
    const { scope, rows } = held;
    held.fit = order.fit;
    let result;
    try {
      if (step.prepare) await drainInSlices(scope, step.prepare(scope, rows, message));
      result = await drainInSlices(scope, runStep(scope, step, rows, message));
    } catch (error) {
      // A step that broke off may have left its state half changed.
      this.shelf.drop(key);
      throw error;
    }
    this.shelf.trim(order.fit, 0, key);

    if (Object.hasOwn(Object(result), 'labels')) {
      const { labels, ...rest } = result as { labels?: Int32Array };
      if (labelFile && labels) await writeLabels(root, labelFile, labels, held.droppedRows);
      result = rest;
    }
    return { result, digest, loaded: !found, threads: scope.threadsUsed };
  }

  private async digestOf(file: ShardFile): Promise<string> {
    const { digests } = this;
    if (digests.size > MOST_DIGESTS) digests.clear();
    const digest = digests.get(file.stamp) ?? (await file.digest());
    digests.set(file.stamp, digest);
    return digest;
  }

  private async load(
    key: string,
    fit: string,
    file: ShardFile,
    family: Family<unknown, Fields>,
    settings: Fields,
  ): Promise<Held> {
    this.shelf.demote(file.stamp);
    this.shelf.makeRoom(fit, file.size);
    const store = await family.load(file, settings);
    await file.requireUnchanged();
    const scope = new Scope(this.settings);
    try {
      const rows = await drainInSlices(scope, store(scope));
      const { stamp, size: fileBytes, droppedRows } = file;
      const bytesOutside = family.bytesOutside?.(rows);
      const held = { scope, rows, bytesOutside, stamp, fileBytes, droppedRows, fit };
      this.shelf.add(key, held);
      return held;
    } catch (error) {
      scope.close();
      throw error;
    }
  }
}
