import fc from 'fast-check';
import { expect, test } from 'vitest';
import { topTerms } from '../../../bindings/index.ts';
import { expectError } from '../../support/run.js';
import { csrOfEntries, toCsr } from '../../support/sparse.js';

test('lists the positive terms by weight, then by column, from dense or sparse centres', () => {
  const vocabulary = Array.from({ length: 30 }, (_, j) => `t${j}`);
  const row = fc.array(fc.integer({ min: -4, max: 6 }), { minLength: 30, maxLength: 30 });
  const centres = fc.array(row, { minLength: 1, maxLength: 3 });
  const property = fc.property(centres, fc.integer({ min: 1, max: 31 }), (rows, count) => {
    const expected = rows.map((weights) =>
      [...weights.keys()]
        .filter((j) => weights[j] > 0)
        .sort((a, b) => weights[b] - weights[a])
        .slice(0, count)
        .map((j) => vocabulary[j]),
    );
    expect(topTerms(rows, vocabulary, { count })).toEqual(expected);
    expect(topTerms(toCsr(rows), vocabulary, { count })).toEqual(expected);
  });
  fc.assert(property);
});

test('adds up repeated entries, and gives an empty centre no terms', async () => {
  const centres = csrOfEntries(
    [
      [
        [1, 2],
        [0, 3],
        [1, 2],
      ],
      [],
    ],
    2,
  );
  expect(await topTerms.async(centres, ['a', 'b'])).toEqual([['b', 'a'], []]);
});

test('refuses bad input', () => {
  expectError(() => topTerms([[1, 2]], ['a']), 'WRONG_WIDTH', /2 columns; expected 1/);
  expectError(() => topTerms([[1, NaN]], ['a', 'b']), 'INVALID_VALUE', /row 0, column 1/);
  expectError(() => topTerms([[1, 2]]), 'INVALID_DATA', /vocabulary must be an array/);
});
