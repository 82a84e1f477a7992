// Values as bytes, with no bit of a number lost.
//   | length of the JSON, uint32 | JSON | the bytes of each typed array, in order of appearance |
// In the JSON, { "$": "Float64Array", "length": 3 } stands for a typed array, and
// { "$": "number", "text": "NaN" } for a number that JSON lacks. All is little-endian.

import { isCount } from '../../core/data/input.js';
import { CentroidalError, describeBytes, messageOf } from '../../core/runtime/errors.js';

/** Redis takes values of up to 512 MiB. */
const MOST_BYTES = 500 * 2 ** 20;

// prettier-ignore
const ARRAY_TYPES = [
  Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array,
  Uint8Array, Uint8ClampedArray, BigInt64Array, BigUint64Array,
];

export function encode(value: object): Uint8Array {
  const arrays: Uint8Array[] = [];
  const text = JSON.stringify(value, function (this: Record<string, unknown>, key, plain: unknown) {
    const field = this[key];
    if (ArrayBuffer.isView(field)) {
      const {
        buffer,
        byteOffset,
        byteLength,
        length,
        [Symbol.toStringTag]: $,
      } = field as Int8Array;
      arrays.push(new Uint8Array(buffer, byteOffset, byteLength));
      return { $, length };
    }
    if (Object.is(field, -0)) return { $: 'number', text: '-0' };
    const isLacking = typeof field === 'number' && !Number.isFinite(field);
    return isLacking ? { $: 'number', text: String(field) } : plain;
  });
  const json = Buffer.from(text);
  const size = arrays.reduce((total, array) => total + array.length, 4 + json.length);
  if (size > MOST_BYTES) {
    throw new CentroidalError(
      'OUT_OF_MEMORY',
      `A message needs ${describeBytes(size)}; the limit is ${describeBytes(MOST_BYTES)}. ` +
        'Use fewer clusters or columns.',
    );
  }
  const head = Buffer.alloc(4);
  head.writeUInt32LE(json.length);
  return Buffer.concat([head, json, ...arrays], size);
}

/** Takes bytes from anywhere. It allocates in proportion to their number, whatever they claim. */
export function decode(bytes: Uint8Array): Record<string, unknown> {
  let place = 0;
  function take(count: number): Uint8Array<ArrayBuffer> {
    if (count > bytes.length - place) throw new Error('it is cut short');
    return new Uint8Array(bytes.subarray(place, (place += count)));
  }
  function revive(_key: string, field: unknown): unknown {
    const { $, length, text } = Object(field);
    if ($ === undefined) return field;
    if ($ === 'number') return Number(text);
    const Type = ARRAY_TYPES.find(({ name }) => name === $);
    if (!Type || !isCount(length)) throw new Error('it has an array of no known type or length');
    return new Type(take(length * Type.BYTES_PER_ELEMENT).buffer);
  }
  try {
    const json = take(new DataView(take(4).buffer).getUint32(0, true));
    const value: unknown = JSON.parse(new TextDecoder().decode(json), revive);
    if (place < bytes.length) throw new Error('it has bytes left over');
    if (value?.constructor !== Object) throw new Error('it is not an object');
    return value as Record<string, unknown>;
  } catch (error) {
    throw new CentroidalError('INVALID_DATA', `A message is damaged: ${messageOf(error)}.`);
  }
}

/** The numbers in a value, which is how papers measure traffic. */
export function countNumbers(value: unknown): number {
  if (typeof value === 'number') return 1;
  if (ArrayBuffer.isView(value)) return (value as Int8Array).length;
  if (typeof value !== 'object' || value === null) return 0;
  return Object.values(value).reduce((total: number, field) => total + countNumbers(field), 0);
}
