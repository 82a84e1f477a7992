import { invalidData } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import { CentroidalError, describe } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Rule,
  anyFunction,
  checkOptions,
  oneOf,
  optional,
  realNumber,
  runRules,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { TermCounter } from './counter.js';
import { SLICE_TERMS, chooseTerms, copyStrings, isCollection } from './vocabulary.js';
import { type Tokenizer, type Unspaced, makeTokenizer } from './words.js';

/** Characters to read between two pauses: about a millisecond's worth of the slowest scripts. */
const SLICE_CHARACTERS = 2048;

/** The share of a call's time that goes on reading the texts. */
const READING_SHARE = 0.8;

export interface VectorizeOptions extends RunOptions {
  /** The columns of an earlier result. Other terms are passed over, and the limits do not apply. */
  vocabulary?: readonly string[] | undefined;
  /** Leave out terms that are in fewer texts than this. Default 1. */
  minDocuments?: number | undefined;
  /** Leave out terms that are in more than this share of the texts. Default 1. */
  maxDocumentShare?: number | undefined;
  /** Of the terms within those limits, keep this many that occur most often. Default: all. */
  maxTerms?: number | undefined;
  /** Words to leave out. Default: none. */
  stopWords?: Iterable<string> | undefined;
  /** How to cut scripts without spaces: 'words' by dictionary (default), or 'pairs' of characters. */
  unspaced?: Unspaced | undefined;
  /** Replaces the built-in tokenizer. Its terms are counted just as they come. */
  tokenize?: Tokenizer | undefined;
}

/** A row for each text, and a column for each term of `vocabulary`. */
export interface TermCounts extends CsrMatrix<Int32Array> {
  vocabulary: string[];
}

function vectorizeRules() {
  const strings: Rule<string[]> = (value, name) =>
    copyStrings(value, `Option ${name}`, 'INVALID_OPTION');
  return {
    vocabulary: optional(strings),
    minDocuments: withDefault(wholeNumber(1), 1),
    maxDocumentShare: withDefault(realNumber(0, 1), 1),
    maxTerms: withDefault(wholeNumber(1), Infinity),
    stopWords: withDefault(strings, []),
    unspaced: withDefault(oneOf<Unspaced>(['words', 'pairs']), 'words'),
    tokenize: optional(anyFunction<Tokenizer>()),
    ...runRules(),
  };
}

/** Gives the terms of `vocabulary` their ids, and returns those. */
function* fixTerms(counter: TermCounter, vocabulary: string[]): Work<number[]> {
  const ids = [];
  for (const term of vocabulary) {
    if (counter.has(term)) {
      throw new CentroidalError('INVALID_OPTION', `Option vocabulary has ${describe(term)} twice.`);
    }
    if (ids.push(counter.define(term)) % SLICE_TERMS === 0) yield;
  }
  counter.isClosed = true;
  return ids;
}

function* countTerms(scope: Scope, counter: TermCounter, texts: string[], split: Tokenizer): Work {
  for (let row = 0, characters = 0, slices = 0; row < texts.length; row++) {
    const terms = split(texts[row]);
    if (!isCollection(terms)) {
      const message = `Option tokenize gave ${describe(terms)} for text ${row}; expected an array of strings.`;
      throw new CentroidalError('INVALID_OPTION', message);
    }
    counter.addDocument(terms);
    characters += texts[row].length + 1;
    if (characters < SLICE_CHARACTERS) continue;
    characters = 0;
    if (slices++ % 64 === 0) scope.report('counting', 0, (READING_SHARE * row) / texts.length);
    yield;
  }
}

/** Counts the words of each text. */
export const vectorize: Method<[texts: Iterable<string>, options?: VectorizeOptions], TermCounts> =
  /* @__PURE__ */ defineMethod((givenTexts, givenOptions) => {
    const options = checkOptions('vectorize', givenOptions, vectorizeRules());
    const { vocabulary, stopWords, tokenize } = options;
    const texts = copyStrings(givenTexts, 'texts', 'INVALID_DATA');
    if (texts.length === 0 && !vocabulary) throw invalidData('texts is empty.');
    const split = tokenize ?? makeTokenizer(options.unspaced);
    function* work(scope: Scope): Work<TermCounts> {
      const counter = new TermCounter();
      const fixed = vocabulary && (yield* fixTerms(counter, vocabulary));
      for (const word of stopWords) {
        for (const term of tokenize ? [word] : split(word)) counter.ignore(term);
      }
      yield* countTerms(scope, counter, texts, split);
      const chosen = fixed ?? (yield* chooseTerms(counter, texts.length, options));
      const matrix = yield* counter.toMatrix(chosen);
      scope.report('done', 0, 1);
      return { ...matrix, vocabulary: chosen.map((id) => counter.terms[id]) };
    }
    return { options, work };
  });
