// A typed array in Wasm memory. It knows its element type and length, so no caller counts bytes.

import type { Heap } from './heap.js';

export type Floats = Float32Array | Float64Array;

type Integers = Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array;

/** Those whose elements are numbers. */
export type NumberTypedArray = Floats | Integers;

export type TypedArray = NumberTypedArray | BigInt64Array | BigUint64Array;

export interface ArrayType<T> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** The element type of a matrix, or of anything else that is stored in either precision. */
export function floatType(wide: boolean): ArrayType<Floats> {
  return wide ? Float64Array : Float32Array;
}

/** A kernel's `usize`. The property is never set; it tells addresses from other numbers. */
export type Address = number & { readonly isAddress?: never };

/** What may be passed for a field or parameter: for an address, also a block, or undefined for 0. */
export type Given<Value> = 'isAddress' extends keyof Value ? Value | Block | undefined : Value;

export class Block<T extends TypedArray = TypedArray> {
  // Only declared: a field that is first defined and then set would slow a small fit by 2%.
  declare readonly address: number;
  declare readonly length: number;
  declare private readonly heap: Heap;
  declare private readonly type: ArrayType<T>;

  constructor(heap: Heap, type: ArrayType<T>, address: number, length: number) {
    this.heap = heap;
    this.type = type;
    this.address = address;
    this.length = length;
  }

  /** A window on the values, good until the next allocation or yield. */
  view(): T {
    return new this.type(this.heap.buffer, this.address, this.length);
  }

  /** Copies the values out of Wasm memory. */
  load(): T {
    return this.view().slice() as T;
  }

  /** The `length` values from `first` on, in the same memory. */
  part(first: number, length = this.length - first): Block<T> {
    const address = this.address + first * this.type.BYTES_PER_ELEMENT;
    return new Block(this.heap, this.type, address, length);
  }

  /** Sets every value to zero. */
  clear(): this {
    const { address, heap } = this;
    const bytes = this.length * this.type.BYTES_PER_ELEMENT;
    // A fill of shared memory goes element by element, so the widest type is the quickest.
    const words = address % 8 ? 0 : Math.floor(bytes / 8);
    if (words > 0) new Float64Array(heap.buffer, address, words).fill(0);
    for (let i = 8 * words; i < bytes; i++) heap.view.setUint8(address + i, 0);
    return this;
  }
}
