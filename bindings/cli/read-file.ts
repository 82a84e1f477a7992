import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { readCsv } from '../io/csv.js';
import { isNpy, readNpy } from '../io/npy.js';
import { type Table, invalidFile } from '../io/table.js';
import { messageOf } from '../runtime/errors.js';

async function readBytes(file: string): Promise<Uint8Array> {
  try {
    const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file));
    return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes;
  } catch (error) {
    throw invalidFile(`Cannot read ${file}: ${messageOf(error)}.`, error);
  }
}

/** The contents tell the format, so standard input ('-') can be any of them. */
export async function readTable(file: string): Promise<Table> {
  const bytes = await readBytes(file);
  return isNpy(bytes) ? readNpy(bytes) : readCsv(bytes);
}
