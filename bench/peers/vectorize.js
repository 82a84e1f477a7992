// From texts to weighted rows, beside scikit-learn's CountVectorizer and TfidfTransformer.

import { createRequire } from 'node:module';
import { tfidf, vectorize } from 'centroidal';
import { readSvmlight } from 'centroidal/io';
import { uniformSource } from '../../test/support/generate.js';
import { check, interleave, printTable, timed } from '../support/report.js';

const DOCUMENTS = 100_000;
const uniform = uniformSource(1);

/** 100 words each, drawn from 100,000 with Zipf frequencies. */
function zipfTexts() {
  const word = () => (Math.floor(100_000 ** uniform()) * 7919).toString(36);
  return Array.from({ length: DOCUMENTS }, () => Array.from({ length: 100 }, word).join(' '));
}

/** The TypeScript compiler's messages, a sentence or two each, repeated. */
function messagesIn(language) {
  const file = `typescript/lib/${language}/diagnosticMessages.generated.json`;
  const messages = Object.values(createRequire(import.meta.url)(file));
  return Array.from({ length: DOCUMENTS }, (_, i) => messages[i % messages.length]);
}

function toSvmlight({ data, indices, indptr, rows }) {
  const line = (_, row) =>
    Array.from(indices.subarray(indptr[row], indptr[row + 1]))
      .map((column, i) => `${column}:${data[indptr[row] + i]}`)
      .join(' ');
  return Buffer.from(Array.from({ length: rows }, line).join('\n'));
}

async function compare(native, rounds) {
  const texts = zipfTexts();
  const counts = vectorize(texts);
  const file = toSvmlight(counts);
  const seconds = (call) => () => ({ seconds: timed(call).seconds });
  await native?.send('texts', Buffer.from(texts.join('\n')));
  const steps = {
    vectorize: seconds(() => vectorize(texts)),
    tfidf: seconds(() => tfidf(counts)),
    [`readSvmlight, ${Math.round(file.length / 1e6)} MB`]: seconds(() => readSvmlight(file)),
    ...(native && {
      CountVectorizer: () => native.call('sklearn_counts'),
      TfidfTransformer: () => native.call('sklearn_tfidf'),
    }),
  };
  const runs = await interleave(steps, rounds);
  const records = Object.entries(runs).map(([step, run]) => ({ step, seconds: run.seconds }));
  printTable(`${DOCUMENTS} generated texts of 100 words`, records);
  if (!native) return;
  const { data, indices } = tfidf(counts);
  const checksum = data.reduce((sum, weight, p) => sum + weight * indices[p], 0);
  const gap = Math.abs(checksum / runs.TfidfTransformer.checksum - 1);
  check("the weights, summed with their columns, are scikit-learn's", gap < 1e-10);
}

export async function run({ native, rounds }) {
  await compare(native, rounds);
  const records = [];
  for (const [language, unspaced] of [['ru'], ['zh-cn', 'words'], ['zh-cn', 'pairs']]) {
    const texts = messagesIn(language);
    const runs = await interleave(
      { ours: () => timed(() => vectorize(texts, { unspaced })) },
      rounds,
    );
    records.push({
      language,
      unspaced,
      characters: texts.join('').length,
      seconds: runs.ours.seconds,
    });
  }
  printTable(`vectorize on ${DOCUMENTS} short texts`, records);
}
