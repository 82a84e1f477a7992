// Finds topics in raw texts, and names each by its heaviest words.
//   node examples/topics.js [FILE or FOLDER] [TOPICS]
// A file has one document a line; a folder has one document a file. With neither, the documents are
// the descriptions of Node's API in @types/node.

import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { sphericalKmeans, tfidf, topTerms, vectorize } from 'centroidal';

const read = (file) => fs.readFileSync(file, 'utf8');

function filesIn(folder) {
  const names = fs.readdirSync(folder).filter((name) => !name.startsWith('.'));
  const paths = names.sort().map((name) => path.join(folder, name));
  return paths.filter((file) => fs.statSync(file).isFile());
}

function readTexts(source) {
  const isFolder = fs.statSync(source).isDirectory();
  const texts = isFolder ? filesIn(source).map(read) : read(source).split('\n');
  return texts.filter((text) => text.trim());
}

/** The prose of each long documentation comment, without its code and tags. */
function nodeDescriptions() {
  const folder = path.dirname(createRequire(import.meta.url).resolve('@types/node/package.json'));
  const comments = filesIn(folder).flatMap((file) => read(file).match(/\/\*\*.*?\*\//gs) ?? []);
  const prose = comments.map((comment) =>
    comment
      .replace(/```.*?```|\(https?:.*?\)|\* @.*|\{@link|[*/]/gs, ' ')
      .replace(/\s+/g, ' ')
      .trim(),
  );
  return [...new Set(prose)].filter((text) => text.length > 100);
}

const [source, topics = 16] = process.argv.slice(2);
const texts = source ? readTexts(source) : nodeDescriptions();
const k = Math.min(Number(topics), texts.length);

// In a large collection, the rarest and the commonest words say little about a topic.
const limits =
  texts.length >= 200 ? { minDocuments: 2, maxDocumentShare: Math.max(0.15, 1.5 / (k + 1)) } : {};
const counts = vectorize(texts, limits);
const { centroids, sizes } = sphericalKmeans(tfidf(counts, { idf: 'plain', sublinear: true }), {
  k,
});
const names = topTerms(centroids, counts.vocabulary, { count: 6 });

console.log(`${counts.rows} documents, ${counts.cols} terms, ${k} topics`);
for (const topic of [...names.keys()].sort((a, b) => sizes[b] - sizes[a])) {
  console.log(`${String(sizes[topic]).padStart(6)}  ${names[topic].join(', ')}`);
}
