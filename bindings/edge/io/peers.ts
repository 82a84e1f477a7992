// The optional peer dependencies. Each import stands in its own try block, where bundlers let it fail.
// webpack would still warn, so it is told to leave them alone, and its users pass them in.

import { CentroidalError, messageOf } from '../../core/runtime/errors.js';
import { type ReadOptions, invalidFile } from './table.js';

function notInstalled(what: string, name: string, cause: unknown): CentroidalError {
  const message = `Reading ${what} needs the package ${name}, which could not be loaded (under webpack, pass it in option packages). Run: npm install ${name}`;
  return new CentroidalError('UNSUPPORTED_INPUT', message, { cause });
}

export async function importParquet({ packages }: ReadOptions) {
  try {
    const given = packages?.['hyparquet'] as typeof import('hyparquet') | undefined;
    return (await given) ?? (await import(/* webpackIgnore: true */ 'hyparquet'));
  } catch (error) {
    throw notInstalled('Parquet', 'hyparquet', error);
  }
}

export async function importCompressors(codec: string, { packages }: ReadOptions) {
  try {
    const given = packages?.['hyparquet-compressors'] as
      typeof import('hyparquet-compressors') | undefined;
    return ((await given) ?? (await import(/* webpackIgnore: true */ 'hyparquet-compressors')))
      .compressors;
  } catch (error) {
    throw notInstalled(`Parquet with ${codec} compression`, 'hyparquet-compressors', error);
  }
}

export async function importXlsx({ packages }: ReadOptions) {
  try {
    const given = packages?.['read-excel-file'] as
      typeof import('read-excel-file/universal') | undefined;
    return ((await given) ?? (await import(/* webpackIgnore: true */ 'read-excel-file/universal')))
      .default;
  } catch (error) {
    throw notInstalled('xlsx', 'read-excel-file', error);
  }
}

/** Runs a library's reader, whose failures mean a bad file. */
export async function readAs<Result>(format: string, read: () => Result): Promise<Awaited<Result>> {
  try {
    return await read();
  } catch (error) {
    throw invalidFile(`The file is not valid ${format}: ${messageOf(error)}.`, error);
  }
}

export function ownBuffer(bytes: Uint8Array): ArrayBuffer {
  return (bytes.length === bytes.buffer.byteLength ? bytes : bytes.slice()).buffer as ArrayBuffer;
}
