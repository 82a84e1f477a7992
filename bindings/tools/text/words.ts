// The built-in tokenizer.

import { CentroidalError } from '../../core/runtime/errors.js';

export type Tokenizer = (text: string) => Iterable<string>;

/** How a run of a script without spaces is cut. */
export type Unspaced = 'words' | 'pairs';

const NOT_ASCII = /[\u0080-\uffff]/;
const ASCII_WORD = /\w\w+/g;

/** Two characters or more, or one of a script without case, where it can be a whole word. */
const WORD = /[\p{L}\p{N}\p{Pc}][\p{L}\p{M}\p{N}\p{Pc}]+|\p{Lo}/gu;
const CHARACTER = /\P{M}\p{M}*/gu;

/** Soft hyphens, joiners, direction marks and the like. A zero-width space does part words. */
const INVISIBLE = /(?!\u200b)\p{Default_Ignorable_Code_Point}/gu;

/** NFKC would join the letters of a sign like ™ to a word, and split vowels of Thai and Lao. */
const FOLDABLE = /[^\p{S}\p{sc=Thai}\p{sc=Lao}]+/gu;

const UNSPACED_SCRIPTS = 'Hani Hira Kana Yiii Thai Laoo Khmr Mymr Lana Talu Java Bali';

/** Intl.Segmenter takes time in proportion to its whole input for every word that it returns. */
const SEGMENTER_WINDOW = 512;

/** One spelling for all the ways to encode a word, in lower case. */
function fold(text: string): string {
  let plain = text.replace(INVISIBLE, '');
  if (plain.normalize('NFKC') !== plain) {
    plain = plain.replace(FOLDABLE, (run) => run.normalize('NFKC'));
  }
  // The Turkish İ keeps its dot as a combining mark.
  return plain.toLowerCase().replaceAll('i\u0307', 'i').normalize('NFC');
}

function addPairs(run: string, terms: string[]): void {
  const characters = run.match(CHARACTER) ?? [];
  if (characters.length === 1) terms.push(run);
  for (let i = 1; i < characters.length; i++) terms.push(characters[i - 1] + characters[i]);
}

function makeSegmenter(): Intl.Segmenter {
  // The dictionaries go by script. A fixed locale keeps the machine's own out of the result.
  if (globalThis.Intl?.Segmenter) return new Intl.Segmenter('en', { granularity: 'word' });
  throw new CentroidalError(
    'UNSUPPORTED_ENGINE',
    "Finding words in text without spaces needs Intl.Segmenter. Pass unspaced: 'pairs' instead.",
  );
}

function addWords(run: string, terms: string[], segmenter: Intl.Segmenter): void {
  for (let start = 0; start < run.length;) {
    const window = run.slice(start, start + SEGMENTER_WINDOW);
    const isLast = start + window.length === run.length;
    for (const { segment, index } of segmenter.segment(window)) {
      // Words near the edge may be cut short, so the next window reads them again.
      if (!isLast && index > 0 && index + segment.length > 0.9 * SEGMENTER_WINDOW) break;
      terms.push(segment);
      start += segment.length;
    }
  }
}

export function makeTokenizer(unspaced: Unspaced): Tokenizer {
  const scripts = UNSPACED_SCRIPTS.replace(/(\w+) ?/g, '\\p{scx=$1}');
  const letter = `(?=[${scripts}])(?!\\p{scx=Latn})[\\p{L}\\p{Nl}]`;
  const unspacedRun = new RegExp(`((?:${letter}\\p{M}*)+)`, 'u');
  let segmenter: Intl.Segmenter | undefined;
  return (text) => {
    if (!NOT_ASCII.test(text)) return text.toLowerCase().match(ASCII_WORD) ?? [];
    const terms: string[] = [];
    // The runs without spaces land at the odd places.
    for (const [place, part] of fold(text).split(unspacedRun).entries()) {
      if (place % 2 === 0) for (const word of part.match(WORD) ?? []) terms.push(word);
      else if (unspaced === 'pairs') addPairs(part, terms);
      else addWords(part, terms, (segmenter ??= makeSegmenter()));
    }
    return terms;
  };
}
