// Rows that come in batches, and can be read again. They pass through a window of Wasm memory, so how
// they are cut into batches changes nothing.

import { checksumRows } from '../../generated/gather.js';
import { ChecksumTask } from '../../generated/structs.js';
import { CentroidalError, describe } from '../runtime/errors.js';
import { type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Paused } from '../runtime/slices.js';
import { type DenseMatrix, hasNarrowType, matrixAt, valuesOf, writeRows } from './dense.js';
import { type DenseData, type DenseSource, describeDense, invalidData, isList } from './input.js';

/** Gives all the rows anew each time it is called. Only `.async` calls can wait for them. */
export type Batches = () => Iterable<DenseData> | AsyncIterable<DenseData>;

/** The values that are copied between two pauses. */
const STEP_VALUES = 2 ** 20;

/** A source that keeps the call waiting is left this often, to see whether it was aborted. */
const WAIT_MILLISECONDS = 50;

const SAME_EACH_TIME = 'The function must return the same rows, from the start, each time.';

/** Takes batches from a generator of work. The driver must await `wait` after each yield. */
export class BatchReader {
  private iterator: Iterator<DenseData> | AsyncIterator<DenseData> | undefined;
  private pending: Promise<unknown> | undefined;

  constructor(
    private readonly source: Batches | DenseData,
    private readonly canWait: boolean,
  ) {}

  readonly wait = (): unknown => this.pending;

  restart(): void {
    const { source } = this;
    const batches = typeof source === 'function' ? source() : [source];
    const found = Object(batches);
    if (this.canWait && Symbol.asyncIterator in found)
      this.iterator = found[Symbol.asyncIterator]();
    else if (Symbol.asyncIterator in found && !(Symbol.iterator in found)) {
      const message = 'The batches of data are asynchronous, so the call must be .async.';
      throw new CentroidalError('UNSUPPORTED_INPUT', message);
    } else if (Symbol.iterator in found && !ArrayBuffer.isView(found)) {
      this.iterator = found[Symbol.iterator]();
    } else {
      const got = found instanceof Promise ? 'a promise' : describe(batches);
      throw invalidData(
        `data is a function, which must return an iterable of batches; got ${got}.`,
      );
    }
  }

  *next(): Paused<IteratorResult<DenseData>> {
    let result = this.iterator?.next() as IteratorResult<DenseData>;
    if ('then' in result) {
      const arrival = Promise.resolve(result).then((arrived) => (result = arrived));
      while ('then' in result) {
        this.pending = untilOrAfter(arrival, WAIT_MILLISECONDS);
        yield;
      }
      this.pending = undefined;
    }
    const batch: IteratorResult<DenseData> = result;
    if (batch.done) this.iterator = undefined;
    else if (typeof this.source === 'function') refuseBareRow(batch.value);
    return batch;
  }

  /** Lets a source that was left half read close its files. */
  close(): unknown {
    const closing = this.iterator?.return?.();
    // A generator that is busy closes only once it has its next batch, which may be never.
    return this.pending ? untilOrAfter(Promise.allSettled([closing]), WAIT_MILLISECONDS) : closing;
  }
}

function untilOrAfter(promise: Promise<unknown>, milliseconds: number): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, milliseconds);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Elsewhere a list of numbers is a column, but from a generator it is far more likely one row. */
function refuseBareRow(batch: unknown): void {
  if (!isList(batch) || batch.length === 0 || typeof batch[0] === 'object') return;
  throw invalidData(
    'A batch of data is a list of numbers. Give one row as [row], or rows as { data, rows, cols }.',
  );
}

/** Explains the two ways of passing batches without their function. */
export function refuseLooseBatches(data: unknown): void {
  const first = Array.isArray(data) ? Object(data[0]) : {};
  if (typeof Object(data).next !== 'function' && !isList(first.data)) return;
  throw invalidData(
    'Batches are read several times, so data must be a function that returns them, such as () => batches.',
  );
}

/** Sees the rows from `first` on. All that it allocates is released afterwards. */
export type WindowVisitor = (window: DenseMatrix, first: number) => Work;

export class Windows {
  /** Known after the first pass. */
  rows = 0;
  cols = 0;
  /** Whether any window has been float64. */
  wide = false;
  private readonly memory: number;
  private checksums: string[] | undefined;

  /** Rows with fewer than `leastNarrowCols` columns are always float64. */
  constructor(
    private readonly scope: Scope,
    private readonly reader: BatchReader,
    private readonly bytes: number,
    private readonly leastNarrowCols = 0,
  ) {
    this.memory = scope.allocate(bytes);
  }

  /** One pass over all the rows. After the first, a window is visited only if it is what it was then. */
  *read(visit: WindowVisitor): Work {
    const checksums: string[] = [];
    let [first, filled, wide] = [0, 0, false];
    const flush = function* (this: Windows): Work {
      if (filled === 0) return;
      const release = this.scope.mark();
      const window = matrixAt(this.scope, this.memory, filled, this.cols, wide);
      checksums.push(yield* this.checksum(window));
      if (this.checksums && this.checksums[checksums.length - 1] !== checksums.at(-1)) {
        throw changed(`rows ${first} to ${first + filled - 1} differ, or are not as many`);
      }
      yield* visit(window, first);
      release();
      [first, filled] = [first + filled, 0];
    }.bind(this);

    this.reader.restart();
    for (let index = 0; ; index++) {
      const { done, value } = yield* this.reader.next();
      if (done) break;
      const batch = this.describeBatch(value, index);
      if (batch && !wide && (this.cols < this.leastNarrowCols || !hasNarrowType(batch))) {
        yield* flush();
        this.wide = wide = true;
      }
      for (let row = 0; batch && row < batch.rows;) {
        const capacity = Math.floor(this.bytes / this.cols / (wide ? 8 : 4));
        const count = this.copy(batch, row, filled, capacity, wide);
        [row, filled] = [row + count, filled + count];
        if (filled === capacity) yield* flush();
        else yield;
      }
    }
    yield* flush();
    if (this.checksums && first !== this.rows)
      throw changed(`${first} rows came, not ${this.rows}`);
    if (first === 0) throw invalidData('data has no rows.');
    [this.rows, this.checksums] = [first, checksums];
  }

  /** Undefined for a batch without rows. */
  private describeBatch(batch: DenseData, index: number): DenseSource | undefined {
    const { length, rows, shape } = Object(batch);
    if ((length ?? rows ?? shape?.[0]) === 0 && typeof batch === 'object') return undefined;
    const source = describeDense(batch, `batch ${index} of data`, this.cols || undefined);
    this.cols = source.cols;
    if (8 * source.cols <= this.bytes) return source;
    const message = `data has ${source.cols} columns, but batches may have ${this.bytes / 8} at most.`;
    throw new CentroidalError('OUT_OF_MEMORY', message);
  }

  /** Copies a step's worth of a batch, from `row` on, to `place` in the window. Returns the rows. */
  private copy(batch: DenseSource, row: number, place: number, end: number, wide: boolean): number {
    const { scope, cols } = this;
    const count = Math.min(batch.rows - row, end - place, Math.ceil(STEP_VALUES / cols));
    const release = scope.mark();
    const values = valuesOf(scope, matrixAt(scope, this.memory, end, cols, wide));
    writeRows(batch, row, row + count, values.subarray(place * cols, (place + count) * cols));
    release();
    return count;
  }

  private *checksum(window: DenseMatrix): Work<string> {
    const { rows, cols } = window.fields;
    const chunkRows = chunkSize(4 * cols);
    const sums = this.scope.array(BigUint64Array, Math.ceil(rows / chunkRows));
    const task = this.scope.struct(ChecksumTask, { rows: window, chunkRows, sums });
    yield job(checksumRows, task, rows, 4 * cols, chunkRows);
    return `${rows} ${sums.view().join()}`;
  }
}

function changed(how: string): CentroidalError {
  return invalidData(`data changed between two passes: ${how}. ${SAME_EACH_TIME}`);
}
