// Floating-point values as unsigned integers K of the same width, for radix sorts.

/** Float bits as a key in the same order: a negative value is inverted, another gains the top bit. */
@inline
export function toKey<K extends number>(bits: K): K {
  const top = <K>(8 * sizeof<K>() - 1);
  return <K>(bits ^ ((<K>0 - (bits >> top)) | ((<K>1) << top)));
}


@inline
export function fromKey<K extends number>(key: K): K {
  const top = <K>(8 * sizeof<K>() - 1);
  return <K>(key ^ (((key >> top) - 1) | ((<K>1) << top)));
}
