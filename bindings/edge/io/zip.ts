// The entries of a zip archive, so that a workbook can be measured before a library unpacks it.

import { gunzip } from './source.js';
import { invalidFile } from './table.js';

const [DIRECTORY_END, DIRECTORY_ENTRY] = [0x06054b50, 0x02014b50];
const [STORED, IN_ZIP64] = [0, 0xffffffff];
const GZIP_HEADER = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0];

export interface ZipEntry {
  name: string;
  /** The unpacked size, as the archive declares it. */
  size: number;
  unpack(): AsyncIterable<Uint8Array> | Uint8Array[];
}

function entryAt(bytes: Uint8Array, view: DataView, place: number): [ZipEntry, next: number] {
  const short = (at: number) => view.getUint16(at, true);
  if (view.getUint32(place, true) !== DIRECTORY_ENTRY) throw new RangeError('Not an entry');
  const nameEnd = place + 46 + short(place + 28);
  const extraEnd = nameEnd + short(place + 30);
  let zip64 = nameEnd;
  while (zip64 < extraEnd && short(zip64) !== 1) zip64 += 4 + short(zip64 + 2);
  const [size, packedSize, header] = [24, 20, 42].map((offset) => {
    const value = view.getUint32(place + offset, true);
    return value === IN_ZIP64 ? Number(view.getBigUint64((zip64 += 8) - 4, true)) : value;
  });
  const start = header + 30 + short(header + 26) + short(header + 28);
  const packed = bytes.subarray(start, start + packedSize);
  // Dressed as gzip, the data is checked against its checksum and its declared size.
  const trailer = new Uint8Array(Uint32Array.of(view.getUint32(place + 16, true), size).buffer);
  const asGzip = [Uint8Array.from(GZIP_HEADER), packed, trailer];
  const name = new TextDecoder().decode(bytes.subarray(place + 46, nameEnd));
  const unpack = () => (short(place + 10) === STORED ? [packed] : gunzip(asGzip, true, 'zip'));
  return [{ name, size, unpack }, extraEnd + short(place + 32)];
}

export function listZip(bytes: Uint8Array): ZipEntry[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  try {
    let end = bytes.length - 22;
    while (view.getUint32(end, true) !== DIRECTORY_END) end--;
    const entries: ZipEntry[] = [];
    let place = view.getUint32(end + 16, true);
    for (let i = 0; i < view.getUint16(end + 8, true); i++) {
      [entries[i], place] = entryAt(bytes, view, place);
    }
    return entries;
  } catch (error) {
    throw invalidFile('The workbook is damaged or cut short: its zip index cannot be read.', error);
  }
}
