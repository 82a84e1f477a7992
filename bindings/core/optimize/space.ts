// Float64 vectors of one length in Wasm memory.

import { SPAN_CHUNK, dotSpan, mixSpan } from '../../generated/optimize.js';
import { SpanTask } from '../../generated/structs.js';
import type { Block } from '../runtime/block.js';
import { type Job, type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';

export type Vector = Block<Float64Array>;

export class VectorSpace {
  private readonly list: Block<Uint32Array>;
  private readonly numbers: Block<Float64Array>;
  private readonly task: Struct<SpanTask>;

  /** No call may list more than `longestList` vectors. */
  constructor(
    private readonly scope: Scope,
    readonly size: number,
    longestList: number,
  ) {
    const list = scope.array(Uint32Array, longestList);
    const numbers = scope.array(Float64Array, longestList * Math.ceil(size / SPAN_CHUNK));
    [this.list, this.numbers] = [list, numbers];
    this.task = scope.struct(SpanTask, { vector: 0, list, count: 0, numbers });
  }

  allocate(): Vector {
    return this.scope.array(Float64Array, this.size);
  }

  /** The dot product of `vector` with each of `others`. */
  *dots(vector: Vector, others: readonly Vector[]): Work<number[]> {
    const count = others.length;
    const pass = this.pass(dotSpan, vector, others);
    yield pass;
    const partial = this.numbers.part(0, pass.chunks * count).view();
    const sums = others.map(() => 0);
    for (let i = 0; i < partial.length; i++) sums[i % count] += partial[i];
    return sums;
  }

  /** The job, to be yielded at once, that sets `out` to a weighted sum. It may be a term itself. */
  mix(out: Vector, factors: readonly number[], vectors: readonly Vector[]): Job {
    this.numbers.view().set(factors);
    return this.pass(mixSpan, out, vectors);
  }

  copy(out: Vector, source: Vector): Job {
    return this.mix(out, [1], [source]);
  }

  private pass(kernel: typeof dotSpan, vector: Vector, list: readonly Vector[]): Job {
    const { task } = this;
    const addresses = this.list.view();
    list.forEach(({ address }, i) => (addresses[i] = address));
    task.set('vector', vector);
    task.set('count', list.length);
    return job(kernel, task, this.size, 4 * list.length, SPAN_CHUNK);
  }
}
