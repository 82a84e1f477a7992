// Files appear whole or not at all: each is written beside its place, and renamed once all are.

import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { cannotWrite } from '../io/system-errors.js';
import { invalidFile } from '../io/table.js';
import { badUsage } from './flags.js';
import { statInput } from './input.js';
import { progress } from './progress.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** These stand for files that are already open, such as a log that the shell appends to. */
const DESCRIPTOR = /^\/(dev\/(stderr|fd\/\d+)|proc\/\w+\/fd\/\d+)$/;

export type Contents = Iterable<string> | AsyncIterable<string>;

export interface Output {
  /** As the user wrote it. */
  name: string;
  /** Where links lead. */
  place: string;
  existing?: fs.Stats;
  /** A device, a pipe or an open file, which must not be replaced. */
  isStream?: boolean;
}

function isStandardOutput(name: string): boolean {
  return name === '-' || name === '/dev/stdout' || name === '/dev/fd/1';
}

function isSameFile(a?: fs.Stats, b?: fs.Stats): boolean {
  return Boolean(a?.isFile() && b && a.dev === b.dev && a.ino === b.ino);
}

function locate(name: string): Output {
  if (isStandardOutput(name)) return { name, place: '-' };
  try {
    const existing = fs.statSync(name, { throwIfNoEntry: false });
    if (existing?.isDirectory() || name.endsWith(path.sep)) {
      throw invalidFile(`Cannot write ${name}: it is a folder.`);
    }
    if (existing) fs.accessSync(name, fs.constants.W_OK);
    const isStream = existing && (!existing.isFile() || DESCRIPTOR.test(name));
    if (isStream) return { name, place: name, existing, isStream };
    const place = existing
      ? fs.realpathSync(name)
      : path.join(fs.realpathSync(path.dirname(name)), path.basename(name));
    fs.accessSync(path.dirname(place), fs.constants.W_OK);
    return { name, place, existing };
  } catch (error) {
    throw cannotWrite(name, error);
  }
}

/** Checks, before any work, that each flag's file can be written and is nothing else's. */
export function planOutputs<Flag extends string>(
  names: Record<Flag, string | undefined>,
  inputs: string[],
  json?: boolean,
): Partial<Record<Flag, Output>> {
  const read = inputs.map(statInput);
  const owners = new Map(json ? [['-', 'json']] : []);
  const outputs: Partial<Record<Flag, Output>> = {};
  for (const flag in names) {
    const name = names[flag];
    if (name === undefined) continue;
    if (name === '') throw badUsage(`--${flag} needs the name of a file.`);
    const output = (outputs[flag] = locate(name));
    if (read.some((input) => isSameFile(input, output.existing))) {
      throw badUsage(`--${flag} would overwrite ${name}, which is being read. Give another name.`);
    }
    const owner = owners.get(output.place);
    if (owner) throw badUsage(`--${owner} and --${flag} cannot both write to ${name}.`);
    owners.set(output.place, flag);
  }
  return outputs;
}

async function print(contents: Contents): Promise<void> {
  const { stdout } = process;
  for await (const text of contents) {
    progress.clear();
    if (stdout.write(text)) continue;
    // A failure here is reported by the stream's own listener.
    const [failure] = await once(stdout, 'drain').catch((error: unknown) => [error]);
    if (failure) return;
  }
}

function pour(contents: Contents, name: string, file: fs.WriteStream): Promise<void> {
  return /\.gz$/i.test(name) ? pipeline(contents, createGzip(), file) : pipeline(contents, file);
}

export async function writeOutputs(files: [Output, Contents][]): Promise<void> {
  const drafts = new Map<Output, string>();
  function cleanUp() {
    for (const draft of drafts.values()) fs.rmSync(draft, { force: true });
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
  function interrupt(signal: NodeJS.Signals) {
    cleanUp();
    progress.clear();
    process.kill(process.pid, signal);
  }
  async function write(output: Output, contents: Contents) {
    const { name, place, existing } = output;
    if (place === '-') return print(contents);
    if (output.isStream) return pour(contents, name, fs.createWriteStream(place, { flags: 'a' }));
    const unique = `${process.pid}-${Date.now()}-${drafts.size}`;
    const draft = path.join(path.dirname(place), `.centroidal-${unique}.tmp`);
    const fd = fs.openSync(draft, 'wx', existing?.mode);
    drafts.set(output, draft);
    if (existing) fs.fchmodSync(fd, existing.mode);
    await pour(contents, name, fs.createWriteStream(draft, { fd, flush: true }));
  }

  for (const signal of SIGNALS) process.on(signal, interrupt);
  let current: Output | undefined;
  try {
    for (const [output, contents] of files) await write((current = output), contents);
    for (const [output, draft] of drafts) fs.renameSync(draft, (current = output).place);
  } catch (error) {
    throw cannotWrite(String(current?.name), error);
  } finally {
    cleanUp();
    progress.clear();
  }
}
