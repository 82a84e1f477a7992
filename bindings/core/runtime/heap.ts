// The allocator for one Wasm memory. Fits interleave, so blocks come back in any order.

const PAGE_BYTES = 65536;
export const MOST_PAGES = 65536;

/** A cache line, so that threads writing to different blocks never share one. */
const ALIGNMENT = 64;

/** Kernels may read this far past the end of a block. */
const OVERRUN = 64;

export interface Span {
  address: number;
  bytes: number;
}

export function alignUp(bytes: number): number {
  return Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
}

export class Heap {
  /** Replaced when memory grows, and with it every view. */
  buffer: ArrayBufferLike;
  view: DataView;
  /** What is allocated, less what the cache would give up. */
  usedBytes = 0;
  /** The most that blocks can take together. */
  readonly capacity: number;
  /** Free blocks below `top`, by address, none touching another. */
  private readonly holes: Span[] = [];
  /** Starts above 0, which kernels take to mean "absent". */
  private top = ALIGNMENT;

  /** @internal The published types must not need the DOM's `WebAssembly`. */
  constructor(
    /** @internal */
    readonly memory: WebAssembly.Memory,
    private readonly maximumPages: number,
  ) {
    this.buffer = memory.buffer;
    this.view = new DataView(this.buffer);
    // The last page stays free, so that the end of a block is never the address 2^32.
    this.capacity = (maximumPages - 1) * PAGE_BYTES - ALIGNMENT;
  }

  /** Returns undefined when there is no room. The contents are arbitrary. */
  allocate(wanted: number): Span | undefined {
    const bytes = alignUp(Math.max(wanted, 1));
    const index = this.holes.findIndex((hole) => hole.bytes >= bytes);
    let address = this.top;
    if (index >= 0) {
      const hole = this.holes[index];
      address = hole.address;
      hole.address += bytes;
      hole.bytes -= bytes;
      if (hole.bytes === 0) this.holes.splice(index, 1);
    } else if (this.reach(address + bytes)) this.top += bytes;
    else return undefined;
    this.usedBytes += bytes;
    return { address, bytes };
  }

  release({ address, bytes }: Span): void {
    const { holes } = this;
    this.usedBytes -= bytes;
    let index = holes.findIndex((hole) => hole.address > address);
    if (index < 0) index = holes.length;
    if (holes[index]?.address === address + bytes) bytes += holes.splice(index, 1)[0].bytes;
    if (index > 0 && holes[index - 1].address + holes[index - 1].bytes === address) {
      const [before] = holes.splice(--index, 1);
      address = before.address;
      bytes += before.bytes;
    }
    if (address + bytes === this.top) this.top = address;
    else holes.splice(index, 0, { address, bytes });
  }

  private reach(end: number): boolean {
    if (end - ALIGNMENT > this.capacity) return false;
    const pages = this.buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil((end + OVERRUN) / PAGE_BYTES);
    if (needed <= pages) return true;
    // Growing is slow and untouched pages are free, so ask for more first.
    const generous = Math.min(this.maximumPages, Math.ceil(needed * 1.25));
    return this.grow(generous - pages) || this.grow(needed - pages);
  }

  private grow(pages: number): boolean {
    try {
      this.memory.grow(pages);
    } catch {
      return false;
    }
    this.buffer = this.memory.buffer;
    this.view = new DataView(this.buffer);
    return true;
  }
}
