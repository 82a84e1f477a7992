// A program written against a release keeps working. Each fixture is what record-promises.js saw
// in one, and the built package must still have all of it. It may have more.

import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { FORMS, ROWS, publicCalls } from '../support/calls.js';
import { ROOT, temporaryFolder } from '../support/process.js';
import { toCsr } from '../support/sparse.js';
import {
  JUNK,
  dropInFields,
  exportsOf,
  openPackage,
  printedFields,
  resultFields,
  specifierOf,
  twinsOf,
  typesOf,
} from './surface.js';

const FIXTURES = path.join(ROOT, 'test/fixtures/promises');

const folder = temporaryFolder();
const built = openPackage(ROOT);
const { library } = built;
const calls = publicCalls(library, folder);

function expectAll(present, promised, where) {
  const gone = promised.filter((name) => !present.includes(name));
  expect(gone, where).toEqual([]);
}

async function expectCall({ run, usual }, { options, forms }) {
  for (const [form, { fields, values }] of Object.entries(forms)) {
    const call = (given) => run(FORMS[form], { ...usual, ...given });
    expectAll(resultFields(library, await call({})), fields, form);
    for (const [option, otherValues] of Object.entries(options)) {
      const refusal = { code: 'INVALID_OPTION', message: expect.stringContaining(option) };
      await expect(call({ [option]: JUNK }), option).rejects.toMatchObject(refusal);
      for (const value of otherValues) {
        const outcome = await call({ [option]: value }).catch((error) => error);
        expect(String(outcome?.message), value).not.toContain(`${option} must be one of`);
      }
      for (const sample of values[option] ?? []) {
        const result = await call({ [option]: sample.value ?? sample });
        if (sample.fields) expectAll(resultFields(library, result), sample.fields, option);
      }
    }
  }
}

const records = fs
  .readdirSync(FIXTURES)
  .map((file) => [file, JSON.parse(fs.readFileSync(path.join(FIXTURES, file), 'utf8'))]);

describe.each(records.filter(([, record]) => record.methods))('%s', (_, { methods }) => {
  test.each(Object.entries(methods))('%s', async (title, kept) => {
    const twins = twinsOf(library, calls, title);
    const { plain } = twins;
    await expectCall(plain, kept);
    for (const name of kept.twins) {
      const result = await twins[name].run(ROWS, twins[name].usual);
      // A method may return its own model, and a loaded one has fewer fields.
      if (name === 'loaded')
        expect(typeof result).toBe(typeof (await plain.run(ROWS, plain.usual)));
      else expectAll(resultFields(library, result), kept.forms.dense.fields, name);
    }
  });
});

describe.each(records.filter(([, record]) => record.calls))('%s', (_, promised) => {
  test('the entry points and their exports', () => {
    for (const entry of promised.files) built.require.resolve(specifierOf(entry));
    expectAll(exportsOf(built), promised.exports);
  });

  test('the types, with their fields, named values and error codes', () => {
    const types = typesOf(built);
    expectAll(Object.keys(types), Object.keys(promised.types));
    for (const [name, fields] of Object.entries(promised.types)) {
      expectAll(types[name], fields, name);
    }
  });

  test.each(Object.entries(promised.calls))('%s', (name, kept) => expectCall(calls[name], kept));

  test('the drop-ins', () => expectAll(dropInFields(built), promised.dropIns));

  // The parser names the first flag that it does not know, and runs nothing.
  test.each(Object.entries(promised.flags))('the flags of %s', (name, flags) => {
    const words = [name, ...flags.flatMap((flag) => flag.split(' ')), '--never-a-flag'];
    const { status, stderr } = built.command(words, folder);
    expect(stderr).toContain("unknown option '--never-a-flag'");
    expect(status).toBe(2);
  });

  test('what the commands print', () => expectAll(printedFields(built, folder), promised.printed));
});

// The other codes need a broken engine, Redis or worker. The test of the types holds their names.
test.each(
  Object.entries({
    INVALID_DATA: () => library.kmeans([], { k: 1 }),
    INVALID_VALUE: () => library.kmeans([NaN], { k: 1 }),
    OUT_OF_RANGE: () => library.kmeans([1e300, -1e300], { k: 1 }),
    WRONG_WIDTH: () => library.kmeans(ROWS, { k: 1 }).predict([[1]]),
    INVALID_OPTION: () => library.kmeans(ROWS, { k: 0 }),
    UNKNOWN_OPTION: () => library.kmeans(ROWS, { k: 1, neverAnOption: 1 }),
    TOO_FEW_ROWS: () => library.kmeans([1], { k: 2 }),
    UNSUPPORTED_INPUT: () => library.rpkm(FORMS.sparse, { k: 1 }),
    NO_SEEDS: () => library.geek(toCsr(ROWS.map((row, i) => row.map((_, j) => Number(i === j))))),
    OUT_OF_MEMORY: () => library.pairwiseDistances(new Float32Array(2 ** 16)),
    INVALID_MODEL: () => library.loadModel('{}'),
    NEWER_MODEL: () => {
      const saved = JSON.parse(library.saveModel(library.kmeans(ROWS, { k: 1 })));
      library.loadModel(JSON.stringify({ ...saved, version: 1e6 }));
    },
    INVALID_FILE: () => library.readSvmlight('1 2:x'),
  }),
)('a mistake still gets the code %s', (code, mistake) => {
  expect(mistake).toThrow(library.CentroidalError);
  expect(mistake).toThrow(expect.objectContaining({ code }));
});
