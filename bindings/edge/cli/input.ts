// The file that a command reads: once for its numbers, and perhaps again for its rows as written.

import fs from 'node:fs';
import { type OriginalRows, originalRows } from '../io/original-rows.js';
import { readTableWith } from '../io/read-table.js';
import { cannotRead } from '../io/system-errors.js';
import { type ReadOptions, type Settings, type Table, invalidFile } from '../io/table.js';
import { progress } from './progress.js';

const MIB = 2 ** 20;

/** '-' is standard input. */
export function statInput(file: string): fs.Stats {
  try {
    return file === '-' ? fs.fstatSync(0) : fs.statSync(file);
  } catch (error) {
    throw cannotRead(file, error);
  }
}

export interface Input {
  table: Table;
  /** Needs `willReread`. */
  reread(phase: string): Promise<OriginalRows>;
}

export async function readInput(
  file: string,
  given: ReadOptions,
  {
    willReread,
    ...known
  }: Pick<Settings, 'fill' | 'idf' | 'records'> & { willReread?: boolean } = {},
): Promise<Input> {
  const options = { ...given, name: file };
  const before = statInput(file);
  const isPipe = file === '-' || !before.isFile();
  const size = isPipe ? 0 : before.size;
  const held: Buffer[] = [];

  async function* chunks(phase: string) {
    let done = 0;
    try {
      const stream =
        file === '-' ? process.stdin : fs.createReadStream(file, { highWaterMark: MIB });
      for await (const chunk of stream) {
        if (isPipe && willReread) held.push(chunk);
        if (size > 0) progress.show(phase, Math.min(done / size, 1));
        else if (done >= MIB) progress.show(`${phase}: ${Math.floor(done / MIB)} MiB`);
        done += chunk.length;
        yield chunk as Buffer;
      }
    } catch (error) {
      throw cannotRead(file, error);
    }
  }

  async function* replay(phase: string) {
    for (const [index, chunk] of held.entries()) {
      progress.show(phase, index / held.length);
      yield chunk;
    }
  }

  // With the size, a file beyond the limits is refused before it is read.
  const table = await readTableWith(Object.assign(chunks('reading'), { size }), options, known);
  return {
    table,
    async reread(phase) {
      if (!isPipe && statInput(file).mtimeMs !== before.mtimeMs) {
        throw invalidFile(`${file} has changed since it was read.`);
      }
      return originalRows(isPipe ? replay(phase) : chunks(phase), table, options);
    },
  };
}

/** A label for each row of the file, with null for those that were dropped. */
export function labelsByFileRow(labels: Int32Array, { droppedRows }: Table): (number | null)[] {
  let dropped = 0;
  return Array.from({ length: labels.length + droppedRows.length }, (_, row) => {
    if (droppedRows[dropped] !== row) return labels[row - dropped];
    dropped++;
    return null;
  });
}
