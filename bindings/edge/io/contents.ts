// The forms in which a reader takes a file.

import { concatenate } from '../../core/data/concatenate.js';
import { describe } from '../../core/runtime/errors.js';
import { invalidFile } from './table.js';

/** What a file holds, as text or as bytes. It is never a path. */
export type FileContents = string | ArrayBufferLike | ArrayBufferView;

export function bytesOf(contents: unknown): Uint8Array {
  if (typeof contents === 'string') return new TextEncoder().encode(contents);
  if (ArrayBuffer.isView(contents)) {
    return new Uint8Array(contents.buffer, contents.byteOffset, contents.byteLength);
  }
  // Unlike instanceof, the tag also knows a buffer from another realm.
  if (Object.prototype.toString.call(contents).endsWith('ArrayBuffer]')) {
    return new Uint8Array(contents as ArrayBuffer);
  }
  throw invalidFile(`Expected a file's contents, as text or bytes; got ${describe(contents)}.`);
}

export function startsWith(bytes: Uint8Array, ...mark: number[]): boolean {
  return mark.every((byte, i) => bytes[i] === byte);
}

export function joinBytes(parts: Uint8Array[]): Uint8Array {
  const filled = parts.filter((part) => part.length > 0);
  return filled.length === 1 ? filled[0] : concatenate(Uint8Array, filled);
}

/** The encoding that a byte-order mark declares. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0, 0xfe, 0xff)) {
    throw invalidFile('The file is in UTF-32. Save it as UTF-8.');
  }
  if (startsWith(bytes, 0xff, 0xfe)) return 'utf-16le';
  if (startsWith(bytes, 0xfe, 0xff)) return 'utf-16be';
  return startsWith(bytes, 0xef, 0xbb, 0xbf) ? 'utf-8' : undefined;
}

/** A text file as UTF-8 without a byte-order mark. UTF-16 is known by its mark. */
export function utf8Of(contents: FileContents): Uint8Array {
  const bytes = bytesOf(contents);
  if (startsWith(bytes, 0x1f, 0x8b)) {
    throw invalidFile('The file is gzipped. Decompress it first, or use readTable.');
  }
  const encoding = markedEncoding(bytes);
  if (encoding === 'utf-8') return bytes.subarray(3);
  return encoding ? bytesOf(new TextDecoder(encoding).decode(bytes)) : bytes;
}
