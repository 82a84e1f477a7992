// The two ways to run a method's one control loop: straight through, or in slices.

import { CentroidalError } from './errors.js';
import type { Work } from './job.js';
import { nextTurn } from './platform.js';
import { type RunOptions, Scope } from './scope.js';

/** Half a frame at 60 Hz. */
export const SLICE_MILLISECONDS = 8;

/** A call whose options have been checked. `work` copies all its input before its first yield. */
export interface Plan<Result> {
  options: RunOptions;
  work(scope: Scope): Work<Result>;
  /** Awaited after each yield, for work that depends on other processes. Only slices can wait. */
  wait?: (() => unknown) | undefined;
}

export interface Method<Parameters extends unknown[], Result> {
  (...parameters: Parameters): Result;
  /** The same call and the same answer, returning to the event loop every few milliseconds. */
  async(...parameters: Parameters): Promise<Result>;
}

export function explain(error: unknown): unknown {
  if (!(error instanceof WebAssembly.RuntimeError)) return error;
  const message = `A kernel failed (${error.message}). This is a bug in centroidal.`;
  return new CentroidalError('KERNEL_FAILED', message, { cause: error });
}

/** Runs work to its end in a scope that stays open. */
export function drain<Result>(scope: Scope, work: Work<Result>): Result {
  for (;;) {
    scope.throwIfAborted();
    const { done, value } = work.next();
    if (done) return value;
    for (let chunk = 0; value && chunk < value.chunks;) chunk = scope.run(value, chunk, Infinity);
  }
}

export function drive<Result>(plan: Plan<Result>): Result {
  const scope = new Scope(plan.options);
  try {
    return drain(scope, plan.work(scope));
  } catch (error) {
    throw explain(error);
  } finally {
    scope.close();
  }
}

/** As `drain`, returning to the event loop every few milliseconds. */
export async function drainInSlices<Result>(
  scope: Scope,
  work: Work<Result>,
  wait?: Plan<Result>['wait'],
): Promise<Result> {
  let deadline = performance.now() + SLICE_MILLISECONDS;
  for (;;) {
    scope.throwIfAborted();
    const { done, value } = work.next();
    if (done) return value;
    if (wait) await wait();
    let chunk = 0;
    do {
      if (performance.now() >= deadline) {
        await nextTurn();
        scope.throwIfAborted();
        deadline = performance.now() + SLICE_MILLISECONDS;
      }
      if (value && chunk < value.chunks) chunk = scope.run(value, chunk, deadline);
    } while (value && chunk < value.chunks);
  }
}

export async function driveInSlices<Result>(plan: Plan<Result>): Promise<Result> {
  const scope = new Scope(plan.options);
  try {
    return await drainInSlices(scope, plan.work(scope), plan.wait);
  } catch (error) {
    throw explain(error);
  } finally {
    scope.close();
  }
}

/** Makes `fn` and `fn.async` from a function that checks a call and plans it. */
export function defineMethod<Parameters extends unknown[], Result>(
  plan: (...parameters: Parameters) => Plan<Result>,
): Method<Parameters, Result> {
  return Object.assign((...parameters: Parameters) => drive(plan(...parameters)), {
    async: async (...parameters: Parameters) => driveInSlices(plan(...parameters)),
  });
}
