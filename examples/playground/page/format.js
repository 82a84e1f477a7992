export const whole = (value) => value.toLocaleString('en');

export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

export function rounded(value, maximumSignificantDigits) {
  const size = Math.abs(value);
  const notation = size >= 1e7 || (size > 0 && size < 1e-3) ? 'scientific' : 'standard';
  return value.toLocaleString('en', { notation, maximumSignificantDigits }).toLowerCase();
}

export function duration(milliseconds) {
  if (milliseconds >= 1000) return `${rounded(milliseconds / 1000, 3)} s`;
  return `${rounded(milliseconds, milliseconds < 10 ? 2 : 3)} ms`;
}
