import { expect, test } from 'vitest';
import { outputOf, temporaryFolder, writeIn } from '../../support/process.js';

const TEXTS = [
  'Bake the bread with flour and yeast.',
  'The bread needs flour.',
  'Yeast makes the bread rise.',
  '我喜欢音乐',
  '音乐和钢琴',
];

/** Each topic's size and words. */
function topicsOf(...parameters) {
  const output = outputOf(process.execPath, ['examples/topics.js', ...parameters]);
  const lines = [...output.matchAll(/^ +(\d+) {2}(.*)$/gm)];
  return lines.map(([, size, words]) => ({ size: Number(size), words: words.split(', ') }));
}

test("the example finds subjects of Node's API", () => {
  const topics = topicsOf();
  expect(topics).toHaveLength(16);
  const places = ['stream', 'file', 'key'].map((word) =>
    topics.findIndex(({ words }) => words.includes(word)),
  );
  expect(places).not.toContain(-1);
  expect(new Set(places).size).toBe(3);
});

const [folder, elsewhere] = [temporaryFolder(), temporaryFolder()];
TEXTS.forEach((text, i) => writeIn(folder, `${i}.txt`, text));

test.each([
  ['lines of a file', writeIn(elsewhere, 'texts.txt', `${TEXTS.join('\r\n')}\r\n`)],
  ['files of a folder', folder],
])('the example reads the %s', (_, source) => {
  expect(topicsOf(source, '2')).toEqual([
    { size: 3, words: expect.arrayContaining(['bread']) },
    { size: 2, words: expect.arrayContaining(['音乐']) },
  ]);
});
