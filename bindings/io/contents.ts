// The forms in which a reader takes a file.

import { describe } from '../runtime/errors.js';
import { invalidFile } from './table.js';

/** What a file holds, as text or as bytes. It is never a path. */
export type FileContents = string | ArrayBufferLike | ArrayBufferView;

function bytesOf(contents: unknown): Uint8Array {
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

/** A text file as UTF-8 without a byte-order mark. UTF-16 is known by its mark. */
export function utf8Of(contents: FileContents): Uint8Array {
  const bytes = bytesOf(contents);
  const startsWith = (...mark: number[]) => mark.every((byte, i) => bytes[i] === byte);
  if (startsWith(0x1f, 0x8b)) throw invalidFile('The file is gzipped. Decompress it first.');
  if (startsWith(0xff, 0xfe)) return bytesOf(new TextDecoder('utf-16le').decode(bytes));
  if (startsWith(0xfe, 0xff)) return bytesOf(new TextDecoder('utf-16be').decode(bytes));
  return startsWith(0xef, 0xbb, 0xbf) ? bytes.subarray(3) : bytes;
}
