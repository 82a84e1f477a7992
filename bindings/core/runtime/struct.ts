import { Block, type Given } from './block.js';
import type { Heap } from './heap.js';

type FieldType = 'usize' | 'i32' | 'u32' | 'f32' | 'f64' | 'bool' | 'struct';

type Places<Fields> = Record<keyof Fields, readonly [offset: number, type: FieldType]>;

/** Where the compiler put the fields of an `@unmanaged` class. */
export interface Layout<Fields> {
  readonly bytes: number;
  /** `Places` as JSON. A string costs nothing to load, and most structs are never used. */
  readonly json: string;
  places?: Places<Fields>;
}

export function placesOf<Fields>(layout: Layout<Fields>): Places<Fields> {
  return (layout.places ??= JSON.parse(layout.json) as Places<Fields>);
}

/** The values to build a struct from: a block may stand for its address. */
export type GivenFields<Fields> = { [Name in keyof Fields]: Given<Fields[Name]> };

/** An instance of an `@unmanaged` class in Wasm memory. */
export class Struct<Fields> {
  /** The values as TypeScript last set them. Use `read` for one that a kernel writes. */
  readonly fields: Readonly<Fields>;

  /** It takes `given` over, with the addresses of its blocks in their places. */
  constructor(
    private readonly heap: Heap,
    private readonly layout: Layout<Fields>,
    readonly address: number,
    given: GivenFields<Fields>,
  ) {
    this.fields = given as Fields;
    for (const name in given) {
      const value = given[name];
      if (value === undefined || value instanceof Block) this.set(name, value);
      else this.write(name, value);
    }
  }

  set<Name extends keyof Fields>(name: Name, given: Given<Fields[Name]>): void {
    const value = given instanceof Block ? given.address : (given ?? 0);
    (this.fields as Fields)[name] = value as Fields[Name];
    this.write(name, value);
  }

  read(name: keyof Fields): number {
    const [offset, type] = placesOf(this.layout)[name];
    const { view } = this.heap;
    const address = this.address + offset;
    if (type === 'f64') return view.getFloat64(address, true);
    if (type === 'f32') return view.getFloat32(address, true);
    if (type === 'bool') return view.getUint8(address);
    return type === 'i32' ? view.getInt32(address, true) : view.getUint32(address, true);
  }

  private write(name: keyof Fields, value: unknown): void {
    const place = placesOf(this.layout)[name];
    const { view } = this.heap;
    const address = this.address + place[0];
    const type = place[1];
    if (type === 'struct') view.setUint32(address, (value as Struct<unknown>).address, true);
    else if (type === 'f64') view.setFloat64(address, value as number, true);
    else if (type === 'f32') view.setFloat32(address, value as number, true);
    else if (type === 'bool') view.setUint8(address, value ? 1 : 0);
    else view.setUint32(address, value as number, true);
  }
}
