import { createReadStream } from 'node:fs';
import { type Table, readTable as readSource } from '../io/index.js';

/** '-' is standard input. */
export function readTable(file: string): Promise<Table> {
  const source = file === '-' ? process.stdin : createReadStream(file, { highWaterMark: 2 ** 20 });
  return readSource(source, { name: file });
}
