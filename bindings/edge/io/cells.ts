// What one cell holds: a number as people write it, nothing, a date or text.

import type { Cell, Decimal } from './table.js';

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const MISSING =
  /^(|\?|\.|[-–—]+|na|n\/a|n\.a\.|<na>|\\n|-?nan|null|none|[+-]?inf(inity)?|#[a-z/0]+[!?]|#n\/a|##+)$/i;
/** Digits among signs, marks and units. Not all of these can be read. */
const NUMBER_LIKE = /^[\s'(+\-−–\p{Sc}]*[.,]?\d[\d\s.,'’]*(e[+\-−]?\d+)?[\s)%\-\p{Sc}]*$/iu;
/** Dates, versions and addresses. */
const DOTTED = /^\d+(\.\d+){2,}$/;
const DATE =
  /^(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?![\d.])|\d\d?:\d\d|\d{4}-\d\d$|\d\d?[ -]\p{L}{3,9}[ -]\d\d)/u;
/** Spreadsheets keep digits as text with ="12". */
const TEXT_FORMULA = /^="(.*)"$/;
const UNIT = /[%\p{Sc}]/gu;
const INVISIBLE = /[\u200b\u200e\u200f\ufeff]/g;
const FULL_WIDTH = /[\uff01-\uff5e]+/g;
const LONGEST_NUMBER = 1100;

/** Thousands in groups of three, or in the Indian way. */
const GROUPED = {
  '.': /^[1-9]\d{0,2}(([,\s'’])\d{3}(\2\d{3})*|(,\d\d)+,\d{3})(\.\d*)?$/,
  ',': /^[1-9]\d{0,2}([.\s'’])\d{3}(\1\d{3})*(,\d*)?$/,
};

/** 'number' is anything that looks like one, whether or not `readNumber` can read it. */
export type Kind = 'number' | 'missing' | 'date' | 'text';

export function tidy(cell: string): string {
  const text = cell.replace(INVISIBLE, '').trim();
  return text[0] === '=' ? text.replace(TEXT_FORMULA, '$1') : text;
}

function narrow(cell: string): string {
  return tidy(cell).replace(FULL_WIDTH, (wide) => wide.normalize('NFKC'));
}

export function kindOf(cell: Cell): Kind {
  if (typeof cell === 'number') return Number.isFinite(cell) ? 'number' : 'missing';
  if (cell.length > LONGEST_NUMBER) return 'text';
  if (PLAIN.test(cell)) return 'number';
  const text = narrow(cell);
  if (NUMBER_LIKE.test(text) && (!DOTTED.test(text) || GROUPED[','].test(text))) return 'number';
  if (MISSING.test(text)) return 'missing';
  return DATE.test(text) ? 'date' : 'text';
}

export function isWords(cell: Cell): boolean {
  const kind = kindOf(cell);
  return kind === 'text' || kind === 'date';
}

export function isEmpty(cell: Cell): boolean {
  return typeof cell === 'string' && tidy(cell) === '';
}

/** A number as JavaScript writes it, or NaN. */
export function readPlain(text: string): number {
  const value = PLAIN.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** The percent or currency sign of a number, or ''. */
export function unitOf(cell: string): string {
  return narrow(cell).match(UNIT)?.join('') ?? '';
}

/** The value of a cell of the kind 'number', or NaN. A percentage is read as hundredths. */
export function readNumber(cell: string, decimal: Decimal): number {
  const unit = unitOf(cell);
  if (unit.length > 1) return NaN;
  let text = narrow(cell)
    .replace(UNIT, '')
    .replace(/[−–]/g, '-')
    .replace(/^'/, '')
    .trim()
    .replace(/^\((.*)\)$|^(.*)-$/, '-$1$2');
  const sign = text[0] === '-' ? '-' : '';
  text = text.replace(/^[+-]/, '').trim();
  if (GROUPED[decimal].test(text)) text = text.replace(decimal === '.' ? /[^\d.]/g : /[^\d,]/g, '');
  if (/^[+-]/.test(text) || (decimal === ',' && text.includes('.'))) return NaN;
  text = sign + (decimal === ',' ? text.replace(',', '.') : text);
  const value = readPlain(text);
  if (unit !== '%' || Number.isNaN(value)) return value;
  // Moving the exponent rounds once, where a division would round twice.
  const [digits, exponent = 0] = text.split(/e/i);
  return Number(`${digits}e${Number(exponent) - 2}`);
}
