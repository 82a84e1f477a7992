// Any source of a file as a sequence of byte chunks, decompressed and within the limits.

import { SLICE_MILLISECONDS } from '../../core/runtime/driver.js';
import { CentroidalError, messageOf } from '../../core/runtime/errors.js';
import { nextTurn } from '../../core/runtime/platform.js';
import { type FileContents, bytesOf, joinBytes, startsWith } from './contents.js';
import { MIB, MOST_STREAMED_BYTES, requireBytes, requireModestExpansion } from './limits.js';
import { type ReadOptions, invalidFile } from './table.js';

/** What is used of a web `ReadableStream`, so that the types need neither the DOM's nor Node's. */
interface WebStream {
  getReader(): {
    read(): Promise<{ done: boolean; value?: unknown }>;
    cancel(): Promise<void>;
  };
}

/** A file's contents, a `Blob` or `File`, or a web or Node stream of them. It is never a path. */
export type FileSource =
  | FileContents
  | { stream(): WebStream; size: number; name?: string | undefined }
  | WebStream
  | AsyncIterable<FileContents>;

/** Each is good only until the next is asked for, since its buffer may be refilled. */
export type Chunks = AsyncGenerator<Uint8Array, void>;

const GZIP_PIECE_BYTES = 65536;

function has(source: unknown, method: PropertyKey): boolean {
  return typeof Object(source)[method] === 'function';
}

async function* readStream(stream: WebStream): AsyncGenerator<unknown> {
  const reader = stream.getReader();
  try {
    for (let next; !(next = await reader.read()).done;) yield next.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

function partsOf(source: unknown): AsyncIterable<unknown> | unknown[] {
  if (has(source, 'getReader')) return readStream(source as WebStream);
  if (has(source, Symbol.asyncIterator)) return source as AsyncIterable<unknown>;
  return has(source, 'stream') ? readStream((source as Blob).stream()) : [source];
}

async function* chunksOf(source: unknown): Chunks {
  try {
    for await (const part of partsOf(source)) {
      const bytes = bytesOf(part);
      for (let i = 0; i < bytes.length; i += MIB) yield bytes.subarray(i, i + MIB);
    }
  } catch (error) {
    if (error instanceof CentroidalError) throw error;
    throw invalidFile(`Cannot read the file: ${messageOf(error)}.`, error);
  }
}

export async function* gunzip(
  chunks: AsyncIterable<Uint8Array> | Uint8Array[],
  isTrusted: boolean,
  format = 'gzip',
): Chunks {
  const { readable, writable } = new DecompressionStream('gzip');
  const writer = writable.getWriter();
  let [packed, unpacked] = [0, 0];
  let failure: unknown;
  async function feed() {
    for await (const chunk of chunks) {
      for (let i = 0; i < chunk.length; i += GZIP_PIECE_BYTES) {
        const piece = chunk.slice(i, i + GZIP_PIECE_BYTES);
        packed += piece.length;
        await writer.write(piece);
      }
    }
    await writer.close();
  }
  feed().catch((error: unknown) => writer.abort((failure = error)).catch(() => {}));
  try {
    for await (const part of readStream(readable)) {
      const chunk = bytesOf(part);
      unpacked += chunk.length;
      if (!isTrusted) requireModestExpansion(packed, unpacked);
      yield chunk;
    }
  } catch (error) {
    const ours = [error, failure].find((reason) => reason instanceof CentroidalError);
    throw ours ?? invalidFile(`Cannot read the ${format} data: ${messageOf(error)}.`, error);
  }
}

/** Chunks whose beginning can be looked at first. They can be gone through once. */
export class ByteStream {
  private ahead: Uint8Array = new Uint8Array(0);
  private bytesRead = 0;
  private deadline = performance.now() + SLICE_MILLISECONDS;

  constructor(
    private readonly chunks: Chunks,
    private readonly options: ReadOptions,
    /** The total, if it is known beforehand. */
    private readonly size = 0,
  ) {}

  /** The first `count` bytes, or all if there are fewer. */
  async peek(count: number): Promise<Uint8Array> {
    const parts = [this.ahead];
    for (let chunk; this.bytesRead < count && (chunk = await this.next());)
      parts.push(chunk.slice());
    this.ahead = joinBytes(parts);
    return this.ahead.subarray(0, count);
  }

  async *read(most = MOST_STREAMED_BYTES): Chunks {
    const limit = Math.min(most, this.options.maxBytes ?? most);
    try {
      let chunk: Uint8Array | undefined = this.ahead;
      for (; chunk; chunk = await this.next()) {
        requireBytes(Math.max(this.size, this.bytesRead), limit);
        yield chunk;
      }
    } finally {
      await this.close();
    }
  }

  /** All but the first `skip` bytes. With the size known they are copied once: fresh memory is slow. */
  async whole(most: number, skip = 0): Promise<Uint8Array> {
    requireBytes(this.size, Math.min(most, this.options.maxBytes ?? most));
    const expected = new Uint8Array(Math.max(this.size - skip, 0));
    const beyond = [];
    let place = -skip;
    for await (const chunk of this.read(most)) {
      const [start, end] = [Math.max(-place, 0), Math.max(expected.length - place, 0)];
      if (start < Math.min(end, chunk.length))
        expected.set(chunk.subarray(start, end), place + start);
      beyond.push(chunk.slice(end));
      place += chunk.length;
    }
    return joinBytes([expected.subarray(0, Math.max(place, 0)), ...beyond]);
  }

  /** Lets go of the source, read or not. */
  async close(): Promise<void> {
    await this.chunks.return();
  }

  private async next(): Promise<Uint8Array | undefined> {
    if (performance.now() > this.deadline) {
      await nextTurn();
      this.deadline = performance.now() + SLICE_MILLISECONDS;
    }
    const { signal } = this.options;
    if (signal?.aborted) throw signal.reason;
    const { value } = await this.chunks.next();
    if (value) this.bytesRead += value.length;
    return value ?? undefined;
  }
}

export async function openBytes(source: FileSource, options: ReadOptions): Promise<ByteStream> {
  const { size, byteLength } = Object(source);
  const stream = new ByteStream(chunksOf(source), options, size ?? byteLength);
  if (!startsWith(await stream.peek(2), 0x1f, 0x8b)) return stream;
  return new ByteStream(gunzip(stream.read(), options.maxBytes !== undefined), options);
}
