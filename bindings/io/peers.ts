// The optional peer dependencies. Each import stands in its own try block, where bundlers let it fail.

import { CentroidalError, messageOf } from '../runtime/errors.js';
import { invalidFile } from './table.js';

function notInstalled(what: string, name: string, cause: unknown): CentroidalError {
  const message = `Reading ${what} needs the package ${name}, which could not be loaded. Run: npm install ${name}`;
  return new CentroidalError('UNSUPPORTED_INPUT', message, { cause });
}

export async function importParquet() {
  try {
    return await import('hyparquet');
  } catch (error) {
    throw notInstalled('Parquet', 'hyparquet', error);
  }
}

export async function importCompressors(codec: string) {
  try {
    return (await import('hyparquet-compressors')).compressors;
  } catch (error) {
    throw notInstalled(`Parquet with ${codec} compression`, 'hyparquet-compressors', error);
  }
}

export async function importXlsx() {
  try {
    return (await import('read-excel-file/universal')).default;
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
