// The 64-bit mixer of FastHash, as in Zhang, Fan and Du (2015), Algorithm 2.

/** A bijection that keeps 0. Its bits are correlated over small integers: see `keyedMix`. */
@inline
export function mix64(word: u64): u64 {
  word ^= word >> 23;
  word *= joinHalves(0x2127599b, 0xf4325c37);
  return word ^ (word >> 47);
}

/** One bijection for each random key. The second round removes the correlations of the first. */
@inline
export function keyedMix(word: u64, key: u64): u64 {
  return mix64(mix64(word) ^ key);
}

/** Structs have no 64-bit fields, so a key arrives in two. */
@inline
export function joinHalves(high: u32, low: u32): u64 {
  return ((<u64>high) << 32) | (<u64>low);
}
