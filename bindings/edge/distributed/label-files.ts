// A shard's labels, written where the shard is held. No file is ever replaced.

import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { cannotWrite } from '../io/system-errors.js';
import { invalidFile } from '../io/table.js';
import { locate } from './root.js';

const BATCH_ROWS = 65536;

export function labelFileOf(folder: string, file: string): string {
  return path.join(folder, `${path.basename(file)}.labels.csv`);
}

function taken(name: string): Error {
  return invalidFile(`${name} exists already. Remove it, or name another folder for the labels.`);
}

/** Makes the folder, and returns the real path of the file. */
async function makePlace(root: string | undefined, name: string): Promise<string> {
  const folder = await locate(root, path.dirname(name));
  await fs.mkdir(folder, { recursive: true });
  await fs.access(folder, fs.constants.W_OK);
  return path.join(folder, path.basename(name));
}

export async function requireNewLabels(root: string | undefined, name: string): Promise<void> {
  try {
    const place = await makePlace(root, name);
    if (await fs.lstat(place).catch(() => undefined)) throw taken(name);
  } catch (error) {
    throw cannotWrite(name, error);
  }
}

function* linesOf(labels: Int32Array, droppedRows: number[]): Generator<string> {
  const all = new Int32Array(labels.length + droppedRows.length).fill(-1);
  let start = 0;
  [...droppedRows, all.length].forEach((end, dropped) => {
    all.set(labels.subarray(start - dropped, end - dropped), start);
    start = end + 1;
  });
  yield 'cluster\n';
  for (let row = 0; row < all.length; row += BATCH_ROWS) {
    yield `${all.subarray(row, row + BATCH_ROWS).join('\n')}\n`;
  }
}

async function isCopyOf(draft: string, place: string): Promise<boolean> {
  const [ours, theirs] = await Promise.all([fs.lstat(draft), fs.lstat(place)]);
  if (!theirs.isFile() || theirs.size !== ours.size) return false;
  return (await fs.readFile(place)).equals(await fs.readFile(draft));
}

/** A step can run twice, so finding these very labels there is a success. */
export async function writeLabels(
  root: string | undefined,
  name: string,
  labels: Int32Array,
  droppedRows: number[],
): Promise<void> {
  let draft;
  try {
    const place = await makePlace(root, name);
    draft = path.join(path.dirname(place), `.centroidal-${randomUUID()}.tmp`);
    await fs.writeFile(draft, linesOf(labels, droppedRows), { flag: 'wx', flush: true });
    try {
      // Unlike a rename, a link fails if the name is taken. Some file systems have no links.
      const from = draft;
      await fs.link(from, place).catch(() => fs.copyFile(from, place, fs.constants.COPYFILE_EXCL));
    } catch (error) {
      if (Object(error).code !== 'EEXIST') throw error;
      if (!(await isCopyOf(draft, place))) throw taken(name);
    }
  } catch (error) {
    throw cannotWrite(name, error);
  } finally {
    if (draft) await fs.rm(draft, { force: true });
  }
}
