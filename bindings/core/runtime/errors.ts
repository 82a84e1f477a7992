export type ErrorCode =
  /** The data has no usable form or shape: no rows, ragged rows, a wrong length. */
  | 'INVALID_DATA'
  /** A value is NaN, infinite or not a number at all. */
  | 'INVALID_VALUE'
  /** Values are so large or so small that their squares leave float64. */
  | 'OUT_OF_RANGE'
  /** New rows do not have the width that the model was fitted on. */
  | 'WRONG_WIDTH'
  | 'INVALID_OPTION'
  | 'UNKNOWN_OPTION'
  /** More clusters or neighbours were asked for than there are rows. */
  | 'TOO_FEW_ROWS'
  /** The method cannot take this form of data. */
  | 'UNSUPPORTED_INPUT'
  /** A method that finds its own seeds found none. */
  | 'NO_SEEDS'
  | 'OUT_OF_MEMORY'
  /** With its default options, the call would run for hours. */
  | 'TOO_SLOW'
  /** A model was told to learn while it was already learning. */
  | 'BUSY'
  /** A saved model is damaged, or is not one. */
  | 'INVALID_MODEL'
  /** A saved model comes from a later release. */
  | 'NEWER_MODEL'
  /** A file cannot be read or understood. */
  | 'INVALID_FILE'
  /** The engine lacks or forbids something that the kernels need. */
  | 'UNSUPPORTED_ENGINE'
  /** Redis cannot be reached, or refuses to work. */
  | 'NO_REDIS'
  /** No worker that could take a shard is running. */
  | 'NO_WORKERS'
  /** Workers crash on a shard, or answer in a way that makes no sense. */
  | 'WORKER_FAILED'
  /** A kernel trapped. This is a bug in centroidal. */
  | 'KERNEL_FAILED';

/** Every error that centroidal raises. `code` is stable; the message is for people. */
export class CentroidalError extends Error {
  override readonly name = 'CentroidalError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** A short form of any value, for a message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function describeBytes(bytes: number): string {
  const rounded =
    bytes >= 2 ** 30 ? `${(bytes / 2 ** 30).toFixed(1)} GiB` : `${Math.ceil(bytes / 2 ** 20)} MiB`;
  return `${bytes} bytes (${rounded})`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
