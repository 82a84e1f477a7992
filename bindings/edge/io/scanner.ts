// Reads numbers between blanks straight from a file's bytes, without making a string of each.

import { type CentroidalError, describe } from '../../core/runtime/errors.js';
import { invalidFile } from './table.js';

const [TAB, LINE_FEED, RETURN, SPACE, HASH] = [9, 10, 13, 32, 35];
const [PLUS, MINUS, POINT, ZERO, NINE, LOWER_E] = [43, 45, 46, 48, 57, 101];

/** Float64 holds every power of ten up to this one exactly. */
const MOST_DECIMALS = 22;
const POWERS = /* @__PURE__ */ Array.from({ length: MOST_DECIMALS + 1 }, (_, n) => +`1e${n}`);

export class Scanner {
  place = 0;
  private readonly decoder = new TextDecoder();

  constructor(private readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.place >= this.bytes.length;
  }

  /** Skips blanks. Returns whether anything but a comment is left on the line. */
  findField(): boolean {
    let byte = this.peek();
    for (; byte === SPACE || byte === TAB; byte = this.peek()) this.place++;
    return byte !== LINE_FEED && byte !== RETURN && byte !== HASH;
  }

  atFieldEnd(): boolean {
    const byte = this.peek();
    return byte === SPACE || byte === LINE_FEED || byte === RETURN || byte === TAB || byte === HASH;
  }

  nextLine(): void {
    while (this.peek() !== LINE_FEED && this.peek() !== RETURN) this.place++;
    this.accept(RETURN);
    this.accept(LINE_FEED);
  }

  /** Steps over `byte` if it comes next. */
  accept(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.place++;
    return true;
  }

  acceptWord(word: string): boolean {
    for (let i = 0; i < word.length; i++) {
      if (this.bytes[this.place + i] !== word.charCodeAt(i)) return false;
    }
    this.place += word.length;
    return true;
  }

  /** A run of digits, or NaN if there is none. */
  wholeNumber(): number {
    const start = this.place;
    const value = this.appendDigits(0);
    return this.place > start ? value : NaN;
  }

  /** A decimal number, rounded as `Number` rounds it, or NaN if there is none. */
  number(): number {
    const start = this.place;
    const sign = this.sign();
    const first = this.place;
    let mantissa = this.appendDigits(0);
    let digits = this.place - first;
    let exponent = 0;
    if (this.accept(POINT)) {
      const point = this.place;
      mantissa = this.appendDigits(mantissa);
      exponent = point - this.place;
      digits -= exponent;
    }
    if (digits === 0) return NaN;
    if ((this.peek() | 32) === LOWER_E) {
      this.place++;
      exponent += this.sign() * this.wholeNumber();
    }
    // One operation on two exact numbers rounds once, so it is right (Clinger, 1990).
    if (mantissa < 2 ** 53 && Math.abs(exponent) <= MOST_DECIMALS) {
      return sign * (exponent < 0 ? mantissa / POWERS[-exponent] : mantissa * POWERS[exponent]);
    }
    return Number(this.textFrom(start));
  }

  /** The error for the field that begins at `start`. */
  invalidField(start: number, expected: string): CentroidalError {
    while (!this.atFieldEnd()) this.place++;
    const field = describe(this.textFrom(start));
    return invalidFile(`Line ${this.lineOf(start)} has ${field}; expected ${expected}.`);
  }

  private lineOf(place: number): number {
    const { bytes } = this;
    let line = 1;
    for (let i = 0; i < place; i++) {
      if (bytes[i] === LINE_FEED || (bytes[i] === RETURN && bytes[i + 1] !== LINE_FEED)) line++;
    }
    return line;
  }

  /** The end of the file reads as the end of a line. */
  private peek(): number {
    return this.place < this.bytes.length ? this.bytes[this.place] : LINE_FEED;
  }

  private sign(): number {
    if (this.accept(MINUS)) return -1;
    this.accept(PLUS);
    return 1;
  }

  private appendDigits(value: number): number {
    const { bytes } = this;
    let { place } = this;
    for (; place < bytes.length && bytes[place] >= ZERO && bytes[place] <= NINE; place++) {
      value = 10 * value + (bytes[place] - ZERO);
    }
    this.place = place;
    return value;
  }

  private textFrom(start: number): string {
    // A copy, since browsers do not decode shared memory.
    return this.decoder.decode(this.bytes.slice(start, this.place));
  }
}
