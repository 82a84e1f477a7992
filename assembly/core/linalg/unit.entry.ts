// The kernels that scale rows to unit length.

export { normalizeRows } from './normalize';
export { DIVISOR_VALUES, findDivisors, findDivisorsScratch } from './divisors';
