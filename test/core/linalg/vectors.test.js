import { expect, test } from 'vitest';
import { dotInPairs } from '../../reference/linalg.js';
import { normalSource } from '../../support/generate.js';
import { compileInner } from '../../support/inner-kernels.js';

const { kernels, place } = await compileInner(`
  import { dotFour } from './core/linalg/vectors';
  export { divideValues } from './core/linalg/vectors';

  export function dotFloat32(x: usize, a: usize, b: usize, c: usize, d: usize, count: i32, out: usize): void {
    dotFour<f32>(x, a, b, c, d, count, out, 3, 0, 4, 1);
  }
  export function dotFloat64(x: usize, a: usize, b: usize, c: usize, d: usize, count: i32, out: usize): void {
    dotFour<f64>(x, a, b, c, d, count, out, 3, 0, 4, 1);
  }
`);

const COUNTS = [0, 1, 2, 3, 4, 5, 64, 101];
const normal = normalSource(1);

/** Random values, then a NaN to show any use of what lies past them. */
const draw = (Type, count) => place(Type.from([...Array.from({ length: count }, normal), NaN]));

test.each([
  ['dotFloat32', Float32Array],
  ['dotFloat64', Float64Array],
])('%s gives four products with the bits of its twin', (name, Type) => {
  for (const count of COUNTS) {
    const x = draw(Float64Array, count);
    const runs = Array.from({ length: 4 }, () => draw(Type, count));
    const out = place(new Float64Array(5).fill(9));
    kernels[name](x.byteOffset, ...runs.map((run) => run.byteOffset), count, out.byteOffset);
    const [a, b, c, d] = runs.map((run) => dotInPairs(x.subarray(0, count), run));
    expect([...out]).toEqual([b, d, 9, a, c]);
  }
});

test.each([false, true])('divideValues writes no more than its count, in place: %s', (inPlace) => {
  for (const count of COUNTS) {
    const values = place(Float64Array.from({ length: count + 1 }, normal));
    const out = inPlace ? values : place(new Float64Array(count + 1).fill(9));
    const expected = out.map((old, i) => (i < count ? values[i] / 3 : old));
    kernels.divideValues(values.byteOffset, count, 3, out.byteOffset);
    expect(out).toEqual(expected);
  }
});
