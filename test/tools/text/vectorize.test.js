import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { vectorize } from '../../../bindings/index.ts';
import { makeTokenizer } from '../../../bindings/tools/text/words.ts';
import { expectError } from '../../support/run.js';
import { toDense } from '../../support/sparse.js';

const TEXTS = ['The cat saw the dog.', '', 'A dog, the DOG!', 'the bird'];
const termsOf = (options) => vectorize(TEXTS, options).vocabulary.join(' ');
const bySpaces = (text) => text.split(' ');

afterEach(() => vi.unstubAllGlobals());

test('counts words into sorted columns', () => {
  expect(vectorize(TEXTS)).toEqual({
    data: Int32Array.of(1, 1, 1, 2, 2, 1, 1, 1),
    indices: Int32Array.of(1, 2, 3, 4, 2, 4, 0, 4),
    indptr: Int32Array.of(0, 4, 4, 6, 8),
    rows: 4,
    cols: 5,
    vocabulary: ['bird', 'cat', 'dog', 'saw', 'the'],
  });
});

test.each([
  ['composed and decomposed accents', 'CAF\u00c9 cafe\u0301', 'café café'],
  ['ligatures, full width and signs', 'ﬁne ＡＢＣ１ Java™', 'fine abc1 java'],
  ['invisible characters', 'hy\u00adphen one\u200btwo \ufeffmark', 'hyphen one two mark'],
  ['Greek, Russian and Turkish', 'ΟΔΟΣ Москва İstanbul', 'οδος москва istanbul'],
  ['Hindi and Tamil', 'हिन्दी की भाषा। தமிழ்', 'हिन्दी की भाषा தமிழ்'],
  ['Arabic and Hebrew', 'كِتَاب، שָׁלוֹם', 'كِتَاب שָׁלוֹם'],
  ['Korean', '큰 학교', '큰 학교'],
  ['Chinese', '我喜欢音乐。iPhone手机', '我 喜欢 音乐 iphone 手机'],
  ['Japanese', '東京のｺｰﾋｰ', '東京 の コーヒー'],
  ['Thai', 'ฉันดื่มน้ำ', 'ฉัน ดื่ม น้ำ'],
  ['emoji and half a surrogate pair', 'ok👍go \ud83d no', 'ok go no'],
])('splits %s', (_, text, words) => {
  expect(makeTokenizer('words')(text)).toEqual(bySpaces(words));
});

test('ASCII words do not depend on what else is in the text', () => {
  const split = makeTokenizer('words');
  const property = fc.property(fc.string({ unit: 'binary-ascii', size: 'medium' }), (text) => {
    expect(split(`${text} —`)).toEqual(split(text));
  });
  fc.assert(property);
});

test('a long run without spaces loses no word at the edge of a window', () => {
  const { data, vocabulary } = vectorize(['我喜欢音乐'.repeat(5000)]);
  expect(vocabulary).toEqual(['喜欢', '我', '音乐']);
  expect(data).toEqual(Int32Array.of(5000, 5000, 5000));
});

test('pairs keep marks with their letters, and need no dictionary', () => {
  vi.stubGlobal('Intl', {});
  expect(makeTokenizer('pairs')('𠮷野家、水 ดื่มนม')).toEqual(bySpaces('𠮷野 野家 水 ดื่ม มน นม'));
  expect(vectorize(['café 音乐'], { unspaced: 'pairs' }).cols).toBe(2);
  expectError(() => vectorize(['音乐']), 'UNSUPPORTED_ENGINE', /unspaced: 'pairs'/);
});

test('limits and stop words choose the terms', () => {
  expect(termsOf({ minDocuments: 2 })).toBe('dog the');
  expect(termsOf({ maxDocumentShare: 0.5 })).toBe('bird cat dog saw');
  expect(termsOf({ maxTerms: 3 })).toBe('bird dog the');
  expect(termsOf({ stopWords: new Set(['THE', "cat's"]), maxTerms: 2 })).toBe('bird dog');
  expect(toDense(vectorize(TEXTS, { minDocuments: 2 })).join(' ')).toBe('1,2 0,0 2,1 0,1');
});

test("a caller's tokenizer is taken at its word", () => {
  const options = { tokenize: (text) => text.match(/\S+/g) ?? [], stopWords: ['the'] };
  expect(termsOf(options)).toBe('A DOG! The bird cat dog, dog. saw');
});

test('a vocabulary that has been through JSON gives new texts the same columns', () => {
  const options = { minDocuments: 2 };
  const first = vectorize(['__proto__ constructor 10 rare', '10 constructor __proto__'], options);
  const vocabulary = JSON.parse(JSON.stringify(first.vocabulary));
  expect(vocabulary).toEqual(['10', '__proto__', 'constructor']);
  const next = vectorize(['__proto__ valueOf __proto__', 'new'], { ...options, vocabulary });
  expect(toDense(next).join(' ')).toBe('0,2,0 0,0,0');
  expect(toDense(vectorize(['aa zz zz'], { vocabulary: ['zz', 'aa'] }))).toEqual([[2, 1]]);
  expect(vectorize([], { vocabulary })).toMatchObject({ rows: 0, cols: 3 });
});

test('many terms are counted as a plain tally counts them, in slices too', async () => {
  const lists = Array.from({ length: 300 }, (_, i) =>
    Array.from({ length: 90 }, (_, j) => `w${(i * 7919 + (j % 70) ** 2) % 20011}`),
  );
  const texts = lists.map((list) => list.join(' '));
  const pending = vectorize.async(texts);
  texts.fill('changed');
  const { data, indices, indptr, vocabulary } = await pending;
  expect(vocabulary).toEqual([...new Set(lists.flat())].sort());
  lists.forEach((list, i) => {
    const found = [];
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      found.push(...Array(data[p]).fill(vocabulary[indices[p]]));
    }
    expect(found).toEqual(list.toSorted());
  });
});

test('stops when it is aborted', async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort('enough') };
  await expect(vectorize.async(Array(999).fill('some words'), options)).rejects.toBe('enough');
});

test.each([
  ['one text', {}, 'INVALID_DATA', /array of strings/],
  [['ok', null], {}, 'INVALID_DATA', /null at index 1/],
  [[], {}, 'INVALID_DATA', /empty/],
  [['a ?'], {}, 'INVALID_DATA', /no terms/],
  [TEXTS, { minDocuments: 4 }, 'INVALID_DATA', /Lower minDocuments/],
  [TEXTS, { stopWords: 'english' }, 'INVALID_OPTION', /stopWords must be an array/],
  [TEXTS, { vocabulary: ['aa', 'aa'] }, 'INVALID_OPTION', /"aa" twice/],
  [TEXTS, { tokenize: (text) => text }, 'INVALID_OPTION', /for text 0/],
  [TEXTS, { tokenize: () => [1] }, 'INVALID_OPTION', /1 as a term of text 0/],
])('refuses %j with %j', (texts, options, code, message) => {
  expectError(() => vectorize(texts, options), code, message);
});
