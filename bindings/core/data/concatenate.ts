export function concatenate<Values extends Float64Array | Int32Array>(
  Type: new (length: number) => Values,
  parts: ArrayLike<number>[],
): Values {
  const all = new Type(parts.reduce((length, part) => length + part.length, 0));
  let place = 0;
  for (const part of parts) {
    all.set(part, place);
    place += part.length;
  }
  return all;
}
