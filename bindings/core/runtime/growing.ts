import type { Scope } from './scope.js';

const HEADROOM = 1.25;

/**
 * Memory whose size is known only as the work goes on, and then changes little. An outgrown block
 * is kept until its scope ends, and none may be reserved between a mark and its release unless the
 * whole is dropped there.
 */
export class GrowingBlock {
  private address = 0;
  private bytes = -1;

  constructor(private readonly scope: Scope) {}

  /** The address of at least `bytes` bytes. If it changes, the contents are lost. */
  reserve(bytes: number): number {
    if (bytes > this.bytes) {
      this.bytes = Math.max(bytes, Math.floor(Math.min(HEADROOM * bytes, this.scope.room / 4)));
      this.address = this.scope.allocate(this.bytes);
    }
    return this.address;
  }
}
