import type { ArrayType, Block, TypedArray } from './block.js';
import type { Scope } from './scope.js';

const HEADROOM = 1.25;

/**
 * A block whose length is known only as the work goes on, and then changes little. An outgrown block
 * is kept until its scope ends, and none may be reserved between a mark and its release unless the
 * whole is dropped there.
 */
export class GrowingBlock<T extends TypedArray> {
  private block: Block<T> | undefined;

  constructor(
    private readonly scope: Scope,
    private readonly type: ArrayType<T>,
  ) {}

  /** A block of `length` values. If its address changes, the contents are lost. */
  reserve(length: number): Block<T> {
    const { scope, type } = this;
    if (!this.block || length > this.block.length) {
      const roomy = Math.min(HEADROOM * length, scope.room / 4 / type.BYTES_PER_ELEMENT);
      this.block = scope.array(type, Math.max(length, Math.floor(roomy)));
    }
    return this.block.part(0, length);
  }
}
