// Projections of a sparse vector of small whole numbers on 128 directions with entries of +1 and -1.

/** A term is a word's 128 signs, then its weight in each of eight 16-bit lanes. */
export const TERM_BYTES: usize = 32;

/** Terms are gathered until there are this many, or until their sum would leave 16 bits. */
export const MOST_TERMS: usize = 64;
export const MOST_TERM_SUM: i32 = 65535;


@inline
function addIfSet(sum: v128, signs: v128, weight: v128): v128 {
  return i16x8.add(sum, v128.and(i16x8.shr_s(signs, 15), weight));
}


@inline
function addFour(place: usize, positive: v128, total: v128, sign: v128): void {
  const sum = i32x4.sub(i32x4.shl(positive, 1), total);
  v128.store(place, i32x4.add(v128.load(place), i32x4.sub(v128.xor(sum, sign), sign)));
}

/** The signed sum is twice that of the terms whose bit is set, less that of all. */
@inline
function addEight(place: usize, positive: v128, total: v128, sign: v128): void {
  addFour(place, i32x4.extend_low_i16x8_u(positive), total, sign);
  addFour(place + 16, i32x4.extend_high_i16x8_u(positive), total, sign);
}

/**
 * Adds `sign` times the terms up to `end`, whose weights add up to `sum`, to 128 int32 projections.
 * Projection 8b + i takes its sign from bit 15 - b of lane i.
 */
export function addSignedTerms(
  projections: usize,
  terms: usize,
  end: usize,
  sum: i32,
  sign: i32,
): void {
  const total = i32x4.splat(sum);
  const negated = i32x4.splat(sign >> 31);
  for (let half = 0; half < 16; half += 8, projections += 256) {
    let a = i16x8.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    let g = a;
    let h = a;
    for (let term = terms; term < end; term += TERM_BYTES) {
      const signs = i16x8.shl(v128.load(term), half);
      const weight = v128.load(term, 16);
      a = addIfSet(a, signs, weight);
      b = addIfSet(b, i16x8.shl(signs, 1), weight);
      c = addIfSet(c, i16x8.shl(signs, 2), weight);
      d = addIfSet(d, i16x8.shl(signs, 3), weight);
      e = addIfSet(e, i16x8.shl(signs, 4), weight);
      f = addIfSet(f, i16x8.shl(signs, 5), weight);
      g = addIfSet(g, i16x8.shl(signs, 6), weight);
      h = addIfSet(h, i16x8.shl(signs, 7), weight);
    }
    addEight(projections, a, total, negated);
    addEight(projections + 32, b, total, negated);
    addEight(projections + 64, c, total, negated);
    addEight(projections + 96, d, total, negated);
    addEight(projections + 128, e, total, negated);
    addEight(projections + 160, f, total, negated);
    addEight(projections + 192, g, total, negated);
    addEight(projections + 224, h, total, negated);
  }
}

/** Writes a term, and returns the place of the next. */
@inline
export function putTerm(term: usize, signs: v128, weight: i32): usize {
  v128.store(term, signs);
  v128.store(term, i16x8.splat(<i16>weight), 16);
  return term + TERM_BYTES;
}
