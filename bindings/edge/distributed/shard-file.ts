// A shard's file, as a loader reads it.

import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import { MIB } from '../io/limits.js';
import { type Known, readTableWith } from '../io/read-table.js';
import type { FileSource } from '../io/source.js';
import { cannotRead } from '../io/system-errors.js';
import { type ReadOptions, type Table, invalidFile } from '../io/table.js';
import { locate } from './root.js';

async function inspect(place: string) {
  const stats = await fs.stat(place, { bigint: true }).catch((error: unknown) => {
    throw cannotRead('the file', error);
  });
  // Opening a pipe could wait for ever.
  if (!stats.isFile()) throw invalidFile('It is not a regular file.');
  const { dev, ino, size, mtimeNs, ctimeNs } = stats;
  return { size: Number(size), stamp: [dev, ino, size, mtimeNs, ctimeNs].join() };
}

export class ShardFile {
  /** Rows that have no label, counted among the file's rows of data. `readTable` sets it. */
  droppedRows: number[] = [];

  private constructor(
    readonly place: string,
    /** The caller's options for reading, with the file's name. */
    readonly options: ReadOptions,
    readonly size: number,
    /** Changes whenever the file does. */
    readonly stamp: string,
  ) {}

  static async find(root: string | undefined, name: string, options: ReadOptions) {
    const place = await locate(root, name);
    const { size, stamp } = await inspect(place);
    return new ShardFile(place, { ...options, name }, size, stamp);
  }

  /** The bytes, from the start. It can be called again, as `originalRows` needs. */
  open(): FileSource {
    return Object.assign(this.chunks(), { size: this.size });
  }

  async readTable(changes?: ReadOptions, known: Known = {}): Promise<Table> {
    const table = await readTableWith(this.open(), { ...this.options, ...changes }, known);
    this.droppedRows = table.droppedRows;
    return table;
  }

  async digest(): Promise<string> {
    const hash = createHash('sha256');
    for await (const chunk of this.chunks()) hash.update(chunk);
    return hash.digest('base64url').slice(0, 16);
  }

  async requireUnchanged(): Promise<void> {
    if ((await inspect(this.place)).stamp === this.stamp) return;
    throw invalidFile('The file changed while it was being read.');
  }

  private async *chunks(): AsyncGenerator<Uint8Array> {
    const { signal } = this.options;
    const buffer = new Uint8Array(Math.min(this.size, MIB));
    let handle;
    try {
      handle = await fs.open(this.place, fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW);
      for (let count; (count = (await handle.read(buffer, 0, buffer.length)).bytesRead);) {
        if (signal?.aborted) break;
        yield buffer.subarray(0, count);
      }
    } catch (error) {
      throw cannotRead('the file', error);
    } finally {
      await handle?.close();
    }
    if (signal?.aborted) throw signal.reason;
  }
}
