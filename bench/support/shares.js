// Where a call spends its time, by clocks on every way into Wasm. Times are in milliseconds.

import { Scope } from '../../bindings/core/runtime/scope.ts';
import { caller } from './calls.js';

export { CALLS } from './calls.js';

/** A shorter copy counts as JavaScript: it is a step of some loop. */
const BULK_VALUES = 1024;

const TYPED_ARRAY = Object.getPrototypeOf(Int8Array.prototype);

/** Runs `call` while each `[owner, name, wrap]` has its method wrapped. */
function withWrappers(wrappers, call) {
  const originals = wrappers.map(([owner, name]) => owner[name]);
  for (const [owner, name, wrap] of wrappers) owner[name] = wrap(owner[name]);
  try {
    call();
  } finally {
    wrappers.forEach(([owner, name], i) => (owner[name] = originals[i]));
  }
}

/** The clocks' own cost falls partly on `script`, which overstates it where kernels are tiny. */
export function splitTime(call) {
  const spent = { kernels: 0, copies: 0, objective: 0 };
  let isInside = false;
  const clocked = (account, counts) => (original) =>
    function (...parameters) {
      if (isInside || !counts(this, parameters[0])) return original.apply(this, parameters);
      isInside = true;
      const start = performance.now();
      const result = original.apply(this, parameters);
      spent[account] += performance.now() - start;
      isInside = false;
      return result;
    };
  const isBulk = (values) => ArrayBuffer.isView(values) && values.length >= BULK_VALUES;
  const kernel = clocked('kernels', () => true);
  const wrappers = [
    [Scope.prototype, 'call', kernel],
    [Scope.prototype, 'run', kernel],
    [caller, 'evaluate', clocked('objective', () => true)],
    [TYPED_ARRAY, 'set', clocked('copies', (_, source) => isBulk(source))],
    [TYPED_ARRAY, 'slice', clocked('copies', isBulk)],
    [TYPED_ARRAY, 'fill', clocked('copies', isBulk)],
  ];
  const start = performance.now();
  withWrappers(wrappers, call);
  const script = performance.now() - start - spent.kernels - spent.copies - spent.objective;
  return { ...spent, script };
}

/** The longest stretch between jobs and looks at the signal: what `.async` cannot interrupt. */
export function longestStep(call) {
  let [longest, start] = [0, performance.now()];
  const endStep = () => (longest = Math.max(longest, performance.now() - start));
  const betweenSteps = (original) =>
    function (...parameters) {
      endStep();
      const result = original.apply(this, parameters);
      start = performance.now();
      return result;
    };
  withWrappers(
    ['run', 'throwIfAborted'].map((name) => [Scope.prototype, name, betweenSteps]),
    call,
  );
  return endStep();
}
