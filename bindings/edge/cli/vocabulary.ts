// The flags that choose which words of a text file count.

import fs from 'node:fs';
import type { Command } from 'commander';
import { cannotRead } from '../io/system-errors.js';
import { tfidf, vectorize } from '../../index.js';
import { type Table, invalidFile } from '../io/table.js';
import { badUsage, parseValue, wholeNumber } from './flags.js';
import { progress } from './progress.js';

export interface VocabularyFlags {
  stopWords?: string;
  minDocuments?: number;
  maxDocumentShare?: number;
  maxTerms?: number;
  threads?: number;
}

export function addVocabularyFlags(command: Command): Command {
  return command
    .optionsGroup('Text, with one document a line:')
    .option('--stop-words <file>', 'leave out the words in this file')
    .option('--min-documents <n>', 'leave out words in fewer lines', wholeNumber(1))
    .option('--max-document-share <x>', 'leave out words in more of them: 0 to 1', parseValue)
    .option('--max-terms <n>', 'keep only the most frequent words', wholeNumber(1));
}

function readWords(file: string): string[] {
  try {
    return fs.readFileSync(file, 'utf8').match(/[^\s,]+/g) ?? [];
  } catch (error) {
    throw cannotRead(file, error);
  }
}

/** The reader counts every word, so with a limit the documents are counted again. */
export function limitVocabulary(table: Table, flags: VocabularyFlags): void {
  const { minDocuments, maxDocumentShare, maxTerms, threads } = flags;
  if ((flags.stopWords ?? minDocuments ?? maxDocumentShare ?? maxTerms) === undefined) return;
  const documents = 'documents' in table && table.documents;
  if (!documents) {
    throw badUsage(`Limits on words are for text, but the file was read as ${table.format}.`);
  }
  const stopWords = flags.stopWords === undefined ? undefined : readWords(flags.stopWords);
  const limits = { stopWords, minDocuments, maxDocumentShare, maxTerms };
  const counts = vectorize(documents, { ...limits, threads, onProgress: progress.onProgress });
  if (counts.cols === 0) throw invalidFile('No word of the file is within the limits.');
  Object.assign(table, tfidf(counts, { threads }), { columns: counts.vocabulary });
}

/** Puts the counts of a text table's words in place of their weights. */
export function countWords(table: Table, threads?: number): void {
  if (!('documents' in table) || !table.documents) return;
  const counts = vectorize(table.documents, { vocabulary: table.columns, threads });
  Object.assign(table, counts, { idf: undefined });
}
