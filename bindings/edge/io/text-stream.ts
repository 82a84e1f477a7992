// A text file in any encoding, as blocks of whole lines in which ASCII stands for itself.

import { bytesOf, joinBytes, markedEncoding, startsWith } from './contents.js';
import { MIB, MOST_LINE_BYTES, requireBytes } from './limits.js';
import type { ByteStream, Chunks } from './source.js';
import { invalidFile } from './table.js';

export const [LINE_FEED, RETURN] = [10, 13];
const [TAB, END_OF_FILE] = [9, 26];
const LEGACY = 'windows-1252';
const HEAD_BYTES = 4096;

/** In UTF-16, digits and delimiters have a zero byte, always on the same side. */
function unmarkedEncoding(head: Uint8Array): string | undefined {
  const zeros = [0, 0];
  head.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  const [even, odd] = zeros;
  if (odd > head.length / 8 && even <= odd / 16) return 'utf-16le';
  if (even > head.length / 8 && odd <= even / 16) return 'utf-16be';
  const controls = head.filter((byte) => byte < TAB).length;
  if (even + odd === 0 || controls <= 1 + head.length / 100) return undefined;
  throw invalidFile(
    'The file has zero bytes, so it is not UTF-8 or UTF-16 text, nor a known binary format. ' +
      'If it is .fvecs, set option format.',
  );
}

/** The place after the last line end. A final CR does not count, since LF may follow it. */
function endOfLines(chunk: Uint8Array): number {
  return chunk.lastIndexOf(LINE_FEED) + 1 || chunk.subarray(0, -1).lastIndexOf(RETURN) + 1;
}

export class TextStream {
  encoding: string;
  readonly hasByteOrderMark: boolean;
  private readonly isGuessed: boolean;
  private decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

  constructor(
    private readonly bytes: ByteStream,
    private readonly head: Uint8Array,
    private readonly notes: string[],
    given?: string,
  ) {
    const marked = markedEncoding(head);
    const known = marked ?? given ?? unmarkedEncoding(head);
    this.encoding = new TextDecoder(known).encoding;
    this.hasByteOrderMark = marked !== undefined;
    this.isGuessed = known === undefined;
  }

  static async open(bytes: ByteStream, notes: string[], encoding?: string): Promise<TextStream> {
    return new TextStream(bytes, await bytes.peek(HEAD_BYTES), notes, encoding);
  }

  /** The first few thousand characters. */
  get beginning(): string {
    return new TextDecoder(this.encoding).decode(this.head);
  }

  /** The text of a block, or of a part of one. */
  decode(bytes: Uint8Array): string {
    try {
      // Outside a stream, some releases of Node take windows-1252 for Latin-1.
      return this.decoder.decode(bytes, this.decoder.fatal ? undefined : { stream: true });
    } catch (error) {
      if (!this.isGuessed) throw invalidFile('The file is not valid UTF-8 throughout.', error);
      this.decoder = new TextDecoder((this.encoding = LEGACY));
      this.notes.push(
        `The file is not UTF-8, and was read as ${LEGACY}. If letters look wrong, set option encoding.`,
      );
      return this.decode(bytes);
    }
  }

  /** About a megabyte each, ending with a line end. */
  async *blocks(most?: number, mostLineBytes = MOST_LINE_BYTES): Chunks {
    // One buffer for all blocks: fresh memory would cost more than reading the numbers does.
    let buffer = new Uint8Array(0);
    let size = 0;
    for await (const chunk of this.chunks(most)) {
      if (size + chunk.length > buffer.length) {
        const earlier = buffer.subarray(0, size);
        (buffer = new Uint8Array(2 * (size + chunk.length))).set(earlier);
      }
      buffer.set(chunk, size);
      size += chunk.length;
      const endInChunk = size < MIB ? 0 : endOfLines(chunk);
      if (endInChunk > 0) {
        const end = size - chunk.length + endInChunk;
        yield buffer.subarray(0, end);
        buffer.copyWithin(0, end, size);
        size -= end;
      }
      requireBytes(size, mostLineBytes, 'A line');
    }
    const rest = buffer.subarray(0, size);
    const last = rest.at(-1) === END_OF_FILE ? rest.subarray(0, -1) : rest;
    if (last.length === 0) return;
    yield last.at(-1) === LINE_FEED ? last : joinBytes([last, Uint8Array.of(LINE_FEED)]);
  }

  /** The lines of each block. */
  async *lines(most?: number): AsyncGenerator<string[]> {
    for await (const block of this.blocks(most)) {
      yield this.decode(block)
        .split(/\r\n?|\n/)
        .slice(0, -1);
    }
  }

  async whole(most: number): Promise<string> {
    let text = '';
    for await (const block of this.blocks(most, most)) text += this.decode(block);
    return text;
  }

  private async *chunks(most?: number): Chunks {
    const decoder = this.encoding === 'utf-8' ? undefined : new TextDecoder(this.encoding);
    const isTranscoded = decoder && !this.isGuessed;
    let skip = startsWith(this.head, 0xef, 0xbb, 0xbf) ? 3 : 0;
    for await (const chunk of this.bytes.read(most)) {
      // A copy, since browsers do not decode shared memory.
      if (isTranscoded) yield bytesOf(decoder.decode(chunk.slice(), { stream: true }));
      else yield chunk.subarray(skip);
      skip = 0;
    }
    if (isTranscoded) yield bytesOf(decoder.decode());
  }
}
