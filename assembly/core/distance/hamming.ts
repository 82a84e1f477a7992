// Hamming distances from one code of 128 bits, held as two halves, to others. A scalar popcount is
// one instruction for 64 bits, which on x86 beats the vector one and the sum across its lanes.

import { gather } from '../runtime/lanes';

export const CODE_BYTES: usize = 16;


@inline
export function hammingDistance(low: u64, high: u64, code: usize): usize {
  return <usize>(popcnt<u64>(low ^ load<u64>(code)) + popcnt<u64>(high ^ load<u64>(code, 8)));
}

/** The entries of a table of 129 values of 32 bits, at the distances to the four codes at `codes`. */
@inline
export function gatherByDistance(table: usize, low: u64, high: u64, codes: usize): v128 {
  return gather(
    table + (hammingDistance(low, high, codes) << 2),
    table + (hammingDistance(low, high, codes + CODE_BYTES) << 2),
    table + (hammingDistance(low, high, codes + 2 * CODE_BYTES) << 2),
    table + (hammingDistance(low, high, codes + 3 * CODE_BYTES) << 2),
  );
}
