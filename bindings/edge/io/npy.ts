// NumPy's .npy format, versions 1 to 3: numeric arrays of one or two dimensions.

import type { FlatMatrix, NumberArray } from '../../core/data/input.js';
import type { RowLayout } from './binary.js';
import { MOST_HELD_BYTES } from './limits.js';
import { ownBuffer } from './peers.js';
import type { ByteStream } from './source.js';
import { invalidFile } from './table.js';

const MAGIC = '\x93NUMPY';
/** No more of a header is read. */
export const HEAD_BYTES = 65548;

function fromHalves(buffer: ArrayBuffer): Float32Array {
  return Float32Array.from(new Uint16Array(buffer), (bits) => {
    const exponent = (bits >> 10) & 31;
    const fraction = (bits & 1023) / 1024;
    const special = fraction ? NaN : Infinity;
    const size = exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14;
    return (bits >> 15 ? -1 : 1) * (exponent === 31 ? special : size);
  });
}

const DECODERS: Record<string, (buffer: ArrayBuffer) => NumberArray> = {
  f8: (buffer) => new Float64Array(buffer),
  f4: (buffer) => new Float32Array(buffer),
  f2: fromHalves,
  c16: (buffer) => new Float64Array(buffer),
  c8: (buffer) => new Float32Array(buffer),
  i8: (buffer) => Float64Array.from(new BigInt64Array(buffer), Number),
  u8: (buffer) => Float64Array.from(new BigUint64Array(buffer), Number),
  i4: (buffer) => new Int32Array(buffer),
  u4: (buffer) => new Uint32Array(buffer),
  i2: (buffer) => new Int16Array(buffer),
  u2: (buffer) => new Uint16Array(buffer),
  i1: (buffer) => new Int8Array(buffer),
  u1: (buffer) => new Uint8Array(buffer),
  b1: (buffer) => new Uint8Array(buffer),
};

export function isNpy(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, MAGIC.length)) === MAGIC;
}

/** Where the text of the header starts and ends: at 0, if there is none. */
function findHeader(bytes: Uint8Array): [start: number, end: number] {
  if (!isNpy(bytes) || bytes.length < 12) return [0, 0];
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return bytes[6] < 2 ? [10, 10 + view.getUint16(8, true)] : [12, 12 + view.getUint32(8, true)];
}

function readHeader(bytes: Uint8Array) {
  const [start, end] = findHeader(bytes);
  if (end === 0) throw invalidFile('The .npy file has no whole header.');
  const text = new TextDecoder().decode(bytes.subarray(start, Math.min(end, HEAD_BYTES)));
  const [, byteOrder, type] = /'descr':\s*'([<>|=]?)(\w+)'/.exec(text) ?? [];
  const shape = /'shape':\s*\(([\d\s,L]*)\)/.exec(text)?.[1].match(/\d+/g)?.map(Number);
  if (!Object.hasOwn(DECODERS, type)) {
    // The layout of a long double depends on the machine, which the file does not name.
    const advice = /^[fc]\d/.test(type) ? ' Save it as float64.' : '';
    throw invalidFile(
      `The .npy file must hold plain numbers; its type is ${type ?? 'a record'}.${advice}`,
    );
  }
  if (!shape || shape.length > 2) {
    throw invalidFile(`The .npy array must have 1 or 2 dimensions; it has ${shape?.length ?? 0}.`);
  }
  const [rows, cols = 1] = shape;
  const byColumn = /'fortran_order':\s*True/.test(text);
  return { type, bigEndian: byteOrder === '>', byColumn, rows, cols };
}

/** A complex number becomes two columns: its real and its imaginary part. It takes over `rest`. */
function readBody(
  header: ReturnType<typeof readHeader>,
  rest: Uint8Array,
): FlatMatrix<NumberArray> {
  const { type, bigEndian, byColumn, rows, cols } = header;
  if (rows * cols === 0) throw invalidFile(`The .npy array is empty: ${rows} x ${cols}.`);
  const parts = type[0] === 'c' ? 2 : 1;
  const size = Number(type.slice(1)) / parts;
  const length = rows * cols * parts * size;
  if (length > rest.length) {
    throw invalidFile(
      `The .npy file is cut short: its values have ${rest.length} of ${length} bytes.`,
    );
  }
  const body = new Uint8Array(ownBuffer(rest.subarray(0, length)));
  // Reversing all bytes turns each value around, and the order of the values too.
  const values = bigEndian
    ? DECODERS[type](body.reverse().buffer).reverse()
    : DECODERS[type](body.buffer);
  const data = byColumn ? values.slice() : values;
  for (let i = 0; byColumn && i < data.length; i++) {
    const cell = Math.floor(i / parts);
    data[i] = values[((cell % cols) * rows + Math.floor(cell / cols)) * parts + (i % parts)];
  }
  return { data, rows, cols: cols * parts };
}

export function readNpy(bytes: Uint8Array): FlatMatrix<NumberArray> {
  return readBody(readHeader(bytes), new Uint8Array(bytes.subarray(findHeader(bytes)[1])));
}

/** The values are read straight into the array that is returned. */
export async function streamNpy(bytes: ByteStream): Promise<FlatMatrix<NumberArray>> {
  const head = await bytes.peek(HEAD_BYTES);
  const rest = await bytes.whole(MOST_HELD_BYTES, findHeader(head)[1]);
  return readBody(readHeader(head), rest);
}

/** Undefined for an array that is stored by column. */
export function npyLayout(head: Uint8Array): RowLayout | undefined {
  const header = readHeader(head);
  const { type, rows, cols } = header;
  const rowBytes = cols * Number(type.slice(1));
  if (header.byColumn || rows * cols === 0) return undefined;
  const decode = (bytes: Uint8Array) =>
    readBody({ ...header, rows: bytes.length / rowBytes }, bytes);
  return { start: findHeader(head)[1], rows, rowBytes, decode };
}
