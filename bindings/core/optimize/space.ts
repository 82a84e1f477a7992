// Float64 vectors of one length in Wasm memory, each known by its address.

import { SPAN_CHUNK, dotSpan, mixSpan } from '../../generated/optimize.js';
import { SpanTask } from '../../generated/structs.js';
import { type Job, type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';

export class VectorSpace {
  private readonly task: Struct<SpanTask>;

  /** No call may list more than `longestList` vectors. */
  constructor(
    private readonly scope: Scope,
    readonly size: number,
    longestList: number,
  ) {
    const list = scope.allocate(4 * longestList);
    const numbers = scope.allocate(8 * longestList * Math.ceil(size / SPAN_CHUNK));
    this.task = scope.struct(SpanTask, { vector: 0, list, count: 0, numbers });
  }

  allocate(): number {
    return this.scope.allocate(8 * this.size);
  }

  /** The dot product of `vector` with each of `others`. */
  *dots(vector: number, others: readonly number[]): Work<number[]> {
    const count = others.length;
    const pass = this.pass(dotSpan, vector, others);
    yield pass;
    const partial = this.scope.view(Float64Array, this.task.fields.numbers, pass.chunks * count);
    const sums = others.map(() => 0);
    for (let i = 0; i < partial.length; i++) sums[i % count] += partial[i];
    return sums;
  }

  /** The job, to be yielded at once, that sets `out` to a weighted sum. It may be a term itself. */
  mix(out: number, factors: readonly number[], vectors: readonly number[]): Job {
    this.scope.view(Float64Array, this.task.fields.numbers, factors.length).set(factors);
    return this.pass(mixSpan, out, vectors);
  }

  copy(out: number, source: number): Job {
    return this.mix(out, [1], [source]);
  }

  private pass(kernel: typeof dotSpan, vector: number, list: readonly number[]): Job {
    const { task } = this;
    this.scope.view(Uint32Array, task.fields.list, list.length).set(list);
    task.set('vector', vector);
    task.set('count', list.length);
    return job(kernel, task, this.size, 4 * list.length, SPAN_CHUNK);
  }
}
