// Failures of the file system, as errors of ours.

import { CentroidalError, messageOf } from '../../core/runtime/errors.js';
import { invalidFile } from './table.js';

/** The system's words for a failure, without its code, the call and the path. */
function reasonOf(error: unknown): string {
  return messageOf(error).replace(/^E[A-Z]+: ([^,]+),.*$/s, '$1');
}

export function cannotRead(file: string, error: unknown): Error {
  return invalidFile(`Cannot read ${file}: ${reasonOf(error)}.`, error);
}

/** Only a failure of the system is reworded. */
export function cannotWrite(name: string, error: unknown): unknown {
  if (error instanceof CentroidalError || !Object(error).syscall) return error;
  return invalidFile(`Cannot write ${name}: ${reasonOf(error)}.`, error);
}
