// The limited memory BFGS and SR1 matrices, in the compact form of Byrd, Nocedal and Schnabel (1994).
// Either maps v to scale * v + S a + U b, where a and b follow from S'v and U'v by small algebra.

import { solvePivoting } from '../linalg/pivoting.js';
import type { Work } from '../runtime/job.js';
import type { Vector, VectorSpace } from './space.js';

/** A step and the change of subgradient along it. */
export interface Pair {
  /** Names the memory of `s` and `u`, which a later pair takes over. */
  slot: number;
  s: Vector;
  u: Vector;
  /** By slot, the products of `u` with the `s` and the `u` of this pair and of each older one. */
  su: number[];
  uu: number[];
}

function columnsOf(pairs: readonly Pair[]): Vector[] {
  return [...pairs.map(({ s }) => s), ...pairs.map(({ u }) => u)];
}

/** Takes the products that let `pair`, whose vectors are new, follow `older` in a metric. */
export function* relatePair(space: VectorSpace, pair: Pair, older: readonly Pair[]): Work {
  const pairs = [...older, pair];
  const products = yield* space.dots(pair.u, columnsOf(pairs));
  pairs.forEach(({ slot }, i) => {
    pair.su[slot] = products[i];
    pair.uu[slot] = products[pairs.length + i];
  });
}

/** A matrix D that stands for the inverse Hessian. With no pairs it is the identity. */
export class Metric {
  /** Added to the diagonal. */
  shift = 0;
  private readonly columns: Vector[];
  private readonly scale: number = 1;

  /** The pairs are oldest first, and each has s.u > 0. */
  constructor(
    private readonly space: VectorSpace,
    private readonly update: 'bfgs' | 'sr1',
    readonly pairs: readonly Pair[],
  ) {
    this.columns = columnsOf(pairs);
    const last = pairs.length - 1;
    if (update === 'bfgs' && last >= 0) this.scale = this.su(last, last) / this.uu(last, last);
  }

  /** Sets `out` to -D v. */
  *descend(out: Vector, v: Vector): Work {
    const factors = this.factors(yield* this.space.dots(v, this.columns));
    const negated = [...factors, this.scale + this.shift].map((factor) => -factor);
    yield this.space.mix(out, negated, [...this.columns, v]);
  }

  /** The table of v' D w over all v and w in `vectors`. */
  *gram(vectors: readonly Vector[]): Work<number[][]> {
    const products: number[][] = [];
    for (const v of vectors)
      products.push(yield* this.space.dots(v, [...this.columns, ...vectors]));
    return products.map((own) => {
      const factors = this.factors(own);
      return products.map((other, j) => {
        const diagonal = (this.scale + this.shift) * own[this.columns.length + j];
        return factors.reduce((sum, factor, k) => sum + factor * other[k], diagonal);
      });
    });
  }

  /** The older s of pairs i and j with the newer u: neither form needs the other product. */
  private su(i: number, j: number): number {
    return this.pairs[Math.max(i, j)].su[this.pairs[Math.min(i, j)].slot];
  }

  private uu(i: number, j: number): number {
    return this.pairs[Math.max(i, j)].uu[this.pairs[Math.min(i, j)].slot];
  }

  /** a and then b, from S'v and then U'v. */
  private factors(products: readonly number[]): number[] {
    return this.update === 'bfgs' ? this.bfgsFactors(products) : this.sr1Factors(products);
  }

  /** The two-loop recursion, on the products alone. */
  private bfgsFactors(products: readonly number[]): number[] {
    const count = this.pairs.length;
    const alpha = this.pairs.map(() => 0);
    for (let i = count - 1; i >= 0; i--) {
      let sum = products[i];
      for (let j = i + 1; j < count; j++) sum -= alpha[j] * this.su(i, j);
      alpha[i] = sum / this.su(i, i);
    }
    const a: number[] = [];
    for (let i = 0; i < count; i++) {
      let sum = products[count + i];
      for (let j = 0; j < count; j++) sum -= alpha[j] * this.uu(i, j);
      sum *= this.scale;
      for (let j = 0; j < i; j++) sum += a[j] * this.su(j, i);
      a.push(alpha[i] - sum / this.su(i, i));
    }
    return [...a, ...alpha.map((value) => -this.scale * value)];
  }

  /** D = I - W M^-1 W', with W = U - S and M = uu - su. If M is singular, D = I. */
  private sr1Factors(products: readonly number[]): number[] {
    const count = this.pairs.length;
    // Steps differ by orders of magnitude, so each pair is brought to one size first.
    const sizes = this.pairs.map((_, i) => Math.sqrt(this.uu(i, i) + this.su(i, i)));
    const rows = sizes.map((size, i) => [
      ...sizes.map((other, j) => (this.uu(i, j) - this.su(i, j)) / (size * other)),
      (products[count + i] - products[i]) / size,
    ]);
    const solution = solvePivoting(rows);
    const a = sizes.map((size, i) => (solution ? solution[i] / size : 0));
    return [...a, ...a.map((value) => -value)];
  }
}
