// Prints what a release promises, as the fixtures of promises.test.js.
//
//     node test/package/record-promises.js BUILT_CHECKOUT > test/fixtures/promises/VERSION.json
//     node test/package/record-promises.js BUILT_CHECKOUT methods > test/fixtures/promises/VERSION.methods.json

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { FORMS, ROWS, optionsReadBy, methodCalls, publicCalls } from '../support/calls.js';
import {
  JUNK,
  dropInFields,
  exportsOf,
  openPackage,
  printedFields,
  resultFields,
  twinsOf,
  typesOf,
} from './surface.js';

/** Tried in turn. None is a string, so no call writes a file or opens a connection. */
const PLAIN_VALUES = [2, 0.25, 8, 1, true, [6, 6], ROWS.map(() => 1)];
const LIST = /one of ((?:'[^']+'(?:, | or )?)+)/;

const release = openPackage(path.resolve(process.argv[2]));
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-'));
const types = typesOf(release);

/** The values that a refusal lists, and those that any type gives to an option of this name. */
function namedValues(option, listed) {
  const typed = Object.values(types)
    .flat()
    .filter((field) => field.startsWith(`${option}=`));
  return new Set([...listed, ...typed.map((field) => field.slice(option.length + 1))]);
}

async function recordCall(call) {
  const attempt = (form, options) =>
    call.run(FORMS[form], { ...call.usual, ...options }).then(
      (result) => ({ fields: resultFields(release.library, result) }),
      (error) => ({ error }),
    );
  const forms = {};
  for (const form of call.ignoresData ? ['dense'] : Object.keys(FORMS)) {
    const { fields } = await attempt(form, {});
    if (fields) forms[form] = { fields, values: {} };
  }
  const options = {};
  for (const option of await optionsReadBy(call)) {
    const { error } = await attempt(Object.keys(forms)[0], { [option]: JUNK });
    // An option that is only there to be refused is no promise.
    if (error?.code !== 'INVALID_OPTION' || error.message.includes('must be left out')) continue;
    const listed = LIST.exec(error.message)?.[1].match(/(?<=')[^', ]+(?=')/g) ?? [];
    const worked = new Set();
    for (const [form, { fields, values }] of Object.entries(forms)) {
      const keep = async (value) => {
        const outcome = await attempt(form, { [option]: value });
        if (outcome.error) return false;
        const more = outcome.fields.filter((field) => !fields.includes(field));
        (values[option] ??= []).push(more.length ? { value, fields: more } : value);
        worked.add(value);
        return true;
      };
      for (const value of namedValues(option, listed)) await keep(value);
      for (const value of PLAIN_VALUES) if (await keep(value)) break;
    }
    // These need other data or other options.
    options[option] = listed.filter((value) => !worked.has(value));
  }
  return { options, forms };
}

/** Each flag of a command's help, with a value or with each of its choices. */
function recordFlags(name) {
  const [flags, methods = ''] = release.command([name, '--help']).stdout.split(/^Methods.*/m);
  const entries = flags.split(/^ {2}(?=-)/m).slice(1);
  return entries.flatMap((entry) => {
    const [, flag, value] = /^(\S+)( [<[])?/.exec(entry);
    if (flag === '-h,') return [];
    if (!value) return flag;
    const choices = /choices:([^)]*)/.exec(entry)?.[1].match(/[\w-]+/g);
    const special = { '--method': methods.match(/(?<=^ {2})\w+(?= {2})/gm), '--option': ['a=1'] };
    return (special[flag] ?? choices ?? ['2000']).map((choice) => `${flag} ${choice}`);
  });
}

async function recordPackage(calls) {
  const records = {};
  for (const [name, call] of Object.entries(calls)) records[name] = await recordCall(call);
  const commands = release.command(['--help']).stdout.match(/(?<=^ {2})[a-z-]+(?= \[options)/gm);
  return {
    files: Object.keys(release.manifest.exports),
    exports: exportsOf(release),
    types,
    calls: records,
    dropIns: dropInFields(release),
    flags: Object.fromEntries(commands.map((name) => [name, recordFlags(name)])),
    printed: printedFields(release, folder),
  };
}

async function recordMethods(calls) {
  const methods = {};
  for (const [title, call] of Object.entries(await methodCalls(calls))) {
    const twins = [];
    for (const [name, { run, usual }] of Object.entries(twinsOf(release.library, calls, title))) {
      await run(ROWS, usual).then(
        () => twins.push(name),
        () => {},
      );
    }
    methods[title] = { twins, ...(await recordCall(call)) };
  }
  return { methods };
}

const recordPart = process.argv[3] === 'methods' ? recordMethods : recordPackage;
const record = await recordPart(publicCalls(release.library, folder));
fs.rmSync(folder, { recursive: true });

/** A line for each type and each call. */
function format(value, depth) {
  if (depth === 0 || Array.isArray(value)) return JSON.stringify(value);
  const lines = Object.entries(value).map(([key, it]) => `"${key}": ${format(it, depth - 1)}`);
  return `{\n${lines.join(',\n')}\n}`;
}
console.log(format(record, 2));
