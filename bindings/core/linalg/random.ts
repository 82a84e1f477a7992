/** A bijection of 32-bit integers that spreads every bit (MurmurHash3's finaliser). */
function scramble(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}

function rotate(value: number, bits: number): number {
  return (value << bits) | (value >>> (32 - bits));
}

/** The index that `uniform`, from [0, 1), draws by weight, given the weights' running totals. */
export function drawFromTotals(totals: Float64Array, uniform: number): number {
  // The target is above 0, so the first index to reach it has weight.
  const target = (1 - uniform) * totals[totals.length - 1];
  let [low, high] = [0, totals.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (totals[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** xoshiro128** (Blackman and Vigna). Integer arithmetic only, so every engine gives the same draws. */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(seed: number) {
    const high = scramble(Math.floor(seed / 2 ** 32) | 0);
    for (let i = 0; i < 4; i++) {
      this.state[i] = scramble(scramble((seed | 0) + Math.imul(i + 1, 0x9e3779b9)) ^ high);
    }
  }

  /** 32 random bits, unsigned. */
  bits(): number {
    const { state } = this;
    const result = Math.imul(rotate(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
    return result >>> 0;
  }

  /** Uniform in [0, 1), with 53 bits. */
  uniform(): number {
    return ((this.bits() >>> 5) * 2 ** 26 + (this.bits() >>> 6)) / 2 ** 53;
  }

  /** Standard normal (Box and Muller). Its last bits depend on the engine's `Math`. */
  normal(): number {
    return Math.sqrt(-2 * Math.log1p(-this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** A whole number from 0 to `count - 1`. */
  below(count: number): number {
    return Math.min(Math.floor(this.uniform() * count), count - 1);
  }

  shuffle(values: Int32Array): void {
    for (let i = values.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      const value = values[i];
      values[i] = values[j];
      values[j] = value;
    }
  }

  /** `count` different whole numbers below `limit`, in random order. */
  distinct(count: number, limit: number): Int32Array {
    // A Fisher-Yates shuffle that stores only the places it has disturbed.
    const swapped = new Map<number, number>();
    const chosen = new Int32Array(count);
    for (let i = 0; i < count; i++) {
      const place = i + this.below(limit - i);
      chosen[i] = swapped.get(place) ?? place;
      swapped.set(place, swapped.get(i) ?? i);
    }
    return chosen;
  }
}
