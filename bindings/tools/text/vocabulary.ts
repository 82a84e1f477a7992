// Checking a vocabulary, and choosing one from the terms that were counted.

import { CentroidalError, describe } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';

/** Terms to handle between two pauses. */
export const SLICE_TERMS = 4096;

export interface Limits {
  minDocuments: number;
  maxDocumentShare: number;
  maxTerms: number;
}

/** The terms met so far. A term's place in these lists is its id. */
export interface TermTotals {
  terms: string[];
  /** How many documents have each. */
  documents: number[];
  occurrences: number[];
}

/** A string is iterable too, but is never meant as a list of its characters. */
export function isCollection(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

export function copyStrings(
  given: unknown,
  name: string,
  code: 'INVALID_DATA' | 'INVALID_OPTION',
): string[] {
  if (!isCollection(given)) {
    throw new CentroidalError(code, `${name} must be an array of strings; got ${describe(given)}.`);
  }
  const list = Array.from(given);
  const bad = list.findIndex((item) => typeof item !== 'string');
  if (bad < 0) return list as string[];
  const message = `${name} has ${describe(list[bad])} at index ${bad}; expected a string.`;
  throw new CentroidalError(code, message);
}

/** A merge sort, since the built-in one cannot pause. No two ids may compare equal. */
function* sortIds(ids: number[], compare: (a: number, b: number) => number): Work<number[]> {
  yield;
  if (ids.length <= SLICE_TERMS) return ids.sort(compare);
  const left = yield* sortIds(ids.slice(0, ids.length >> 1), compare);
  const right = yield* sortIds(ids.slice(ids.length >> 1), compare);
  for (let i = 0, j = 0; i + j < ids.length;) {
    const isLeft = j === right.length || (i < left.length && compare(left[i], right[j]) < 0);
    ids[i + j] = isLeft ? left[i++] : right[j++];
    if ((i + j) % SLICE_TERMS === 0) yield;
  }
  return ids;
}

/** The ids of the terms within the limits, in the order of their spelling. */
export function* chooseTerms(totals: TermTotals, rows: number, limits: Limits): Work<number[]> {
  const { terms, documents, occurrences } = totals;
  const { minDocuments, maxDocumentShare, maxTerms } = limits;
  let ids: number[] = [];
  for (let id = 0; id < terms.length; id++) {
    if (documents[id] >= minDocuments && documents[id] / rows <= maxDocumentShare) ids.push(id);
  }
  if (ids.length === 0) {
    const message = terms.length
      ? `None of the ${terms.length} terms is in at least ${minDocuments} of the ${rows} texts and in ` +
        `a share of at most ${maxDocumentShare}. Lower minDocuments or raise maxDocumentShare.`
      : 'texts has no terms, other than stop words and single letters.';
    throw new CentroidalError('INVALID_DATA', message);
  }
  const bySpelling = (a: number, b: number) => (terms[a] < terms[b] ? -1 : 1);
  if (ids.length > maxTerms) {
    ids = yield* sortIds(ids, (a, b) => occurrences[b] - occurrences[a] || bySpelling(a, b));
    ids.length = maxTerms;
  }
  return yield* sortIds(ids, bySpelling);
}
