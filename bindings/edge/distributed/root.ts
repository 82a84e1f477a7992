// The folder that a worker may use.

import fs from 'node:fs/promises';
import path from 'node:path';
import { invalidFile } from '../io/table.js';

function isWithin(folder: string, place: string): boolean {
  const relative = path.relative(folder, place);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}

/** Where the links in a path lead. Its last parts need not exist. */
async function follow(place: string): Promise<string> {
  try {
    return await fs.realpath(place);
  } catch (error) {
    const parent = path.dirname(place);
    if (parent === place) throw error;
    return path.join(await follow(parent), path.basename(place));
  }
}

/** The real path of `name`. With a root, that is relative to the root and must lie under it. */
export async function locate(root: string | undefined, name: string): Promise<string> {
  const place = await follow(path.resolve(root ?? '', name));
  if (root === undefined || isWithin(await fs.realpath(root), place)) return place;
  throw invalidFile(`${name} is outside the worker's root folder.`);
}
