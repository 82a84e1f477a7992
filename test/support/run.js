import { expect } from 'vitest';
import { CentroidalError } from '../../bindings/index.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';

/** Runs a generator of kernel work in a scope of its own. */
export function inScope(work, options = {}) {
  return drive({ options, work });
}

/** Asserts that `call` throws a CentroidalError with this code and a matching message. */
export function expectError(call, code, message) {
  let error;
  try {
    call();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(CentroidalError);
  expect(error.code).toBe(code);
  expect(error.message).toMatch(message);
  return error;
}

/** Asserts that two lists of numbers agree to a relative `tolerance`, or an absolute `floor`. */
export function expectClose(actual, expected, tolerance = 1e-12, floor = 0) {
  expect(actual.length).toBe(expected.length);
  const index = Array.from(expected).findIndex(
    (value, i) => !(Math.abs(actual[i] - value) <= tolerance * Math.abs(value) + floor),
  );
  expect(index, `at ${index}: ${actual[index]} is not ${expected[index]}`).toBe(-1);
}
