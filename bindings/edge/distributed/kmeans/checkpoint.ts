// The file from which a fit whose coordinator died goes on.

import fs from 'node:fs/promises';
import path from 'node:path';
import { isCount } from '../../../core/data/input.js';
import { cannotRead, cannotWrite } from '../../io/system-errors.js';
import { invalidFile } from '../../io/table.js';
import { decode, encode } from '../wire.js';

const KIND = 'centroidal k-means checkpoint 1';

export interface Checkpoint {
  /** A digest of the shards and of the options that shape the path of the fit. */
  identity: string;
  /** The updates that led to `centres`. */
  iterations: number;
  centres: Float64Array;
}

function parse(bytes: Uint8Array): Checkpoint | undefined {
  try {
    const { kind, identity, iterations, centres } = decode(bytes);
    const isSound = kind === KIND && typeof identity === 'string' && isCount(iterations);
    return isSound && centres instanceof Float64Array
      ? { identity, iterations, centres }
      : undefined;
  } catch {
    return undefined;
  }
}

/** Gives nothing if there is no such file yet. Any other file is refused, and so never replaced. */
export async function readCheckpoint(file: string): Promise<Checkpoint | undefined> {
  await fs.access(path.dirname(file), fs.constants.W_OK).catch((error: unknown) => {
    throw cannotWrite(file, error);
  });
  let bytes;
  try {
    bytes = await fs.readFile(file);
  } catch (error) {
    if (Object(error).code === 'ENOENT') return undefined;
    throw cannotRead(file, error);
  }
  const checkpoint = parse(bytes);
  if (checkpoint) return checkpoint;
  throw invalidFile(`${file} is not a checkpoint. Remove it, or name another file.`);
}

export async function writeCheckpoint(file: string, checkpoint: Checkpoint): Promise<void> {
  const draft = path.join(path.dirname(file), `.centroidal-${path.basename(file)}.tmp`);
  try {
    await fs.writeFile(draft, encode({ kind: KIND, ...checkpoint }), { flush: true });
    await fs.rename(draft, file);
  } catch (error) {
    throw cannotWrite(file, error);
  }
}

/** A finished fit is worth more than the error, if its checkpoint cannot be removed. */
export async function removeCheckpoint(file: string): Promise<void> {
  await fs.rm(file).catch(() => {});
}
