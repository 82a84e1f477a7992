// NumPy's .npy format, versions 1 to 3: numeric arrays of one or two dimensions.

import type { FlatMatrix, NumberArray } from '../data/input.js';
import { invalidFile } from './table.js';

const MAGIC = '\x93NUMPY';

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

function readHeader(bytes: Uint8Array) {
  if (!isNpy(bytes) || bytes.length < 12) throw invalidFile('The .npy file has no whole header.');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [start, length] =
    bytes[6] < 2 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const text = new TextDecoder().decode(bytes.subarray(start, start + Math.min(length, 65536)));
  const [, byteOrder, type] = /'descr':\s*'([<>|=]?)(\w+)'/.exec(text) ?? [];
  const shape = /'shape':\s*\(([\d\s,L]*)\)/.exec(text)?.[1].match(/\d+/g)?.map(Number);
  if (!Object.hasOwn(DECODERS, type)) {
    throw invalidFile(`The .npy file must hold plain numbers; its type is ${type ?? 'a record'}.`);
  }
  if (!shape || shape.length > 2) {
    throw invalidFile(`The .npy array must have 1 or 2 dimensions; it has ${shape?.length ?? 0}.`);
  }
  const [rows, cols = 1] = shape;
  const byColumn = /'fortran_order':\s*True/.test(text);
  return { offset: start + length, type, bigEndian: byteOrder === '>', byColumn, rows, cols };
}

export function readNpy(bytes: Uint8Array): FlatMatrix<NumberArray> {
  const { offset, type, bigEndian, byColumn, rows, cols } = readHeader(bytes);
  if (rows * cols === 0) throw invalidFile(`The .npy array is empty: ${rows} x ${cols}.`);
  const size = Number(type[1]);
  const end = offset + rows * cols * size;
  if (end > bytes.length) {
    throw invalidFile(`The .npy file is cut short: it has ${bytes.length} of ${end} bytes.`);
  }
  const body = new Uint8Array(bytes.subarray(offset, end));
  for (let i = 0; bigEndian && i < body.length; i += size) body.subarray(i, i + size).reverse();
  const values = DECODERS[type](body.buffer);
  const data = byColumn ? values.slice() : values;
  for (let i = 0; byColumn && i < data.length; i++) {
    data[i] = values[(i % cols) * rows + Math.floor(i / cols)];
  }
  return { data, rows, cols };
}
