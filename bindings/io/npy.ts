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

function readHeader(bytes: Uint8Array) {
  if (!isNpy(bytes) || bytes.length < 12) throw invalidFile('The .npy file has no whole header.');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [start, length] =
    bytes[6] < 2 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const text = new TextDecoder().decode(bytes.subarray(start, start + Math.min(length, 65536)));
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
  return { offset: start + length, type, bigEndian: byteOrder === '>', byColumn, rows, cols };
}

/** A complex number becomes two columns: its real and its imaginary part. */
export function readNpy(bytes: Uint8Array): FlatMatrix<NumberArray> {
  const { offset, type, bigEndian, byColumn, rows, cols } = readHeader(bytes);
  if (rows * cols === 0) throw invalidFile(`The .npy array is empty: ${rows} x ${cols}.`);
  const parts = type[0] === 'c' ? 2 : 1;
  const size = Number(type.slice(1)) / parts;
  const end = offset + rows * cols * parts * size;
  if (end > bytes.length) {
    throw invalidFile(`The .npy file is cut short: it has ${bytes.length} of ${end} bytes.`);
  }
  const body = new Uint8Array(bytes.subarray(offset, end));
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
