// What a built package shows to its users, read in the same way by the record and by its test.

import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import ts from 'typescript';
import { ROWS, methodCall } from '../support/calls.js';
import { execute, writeIn } from '../support/process.js';

export const ENTRIES = ['.', './io', './distributed', './compat/ml-kmeans', './compat/skmeans'];

/** No option accepts this, so one that exists answers `INVALID_OPTION`. */
export const JUNK = Symbol('junk');

export const specifierOf = (entry) => path.posix.join('centroidal', entry);

export function openPackage(root) {
  const file = path.join(root, 'package.json');
  const manifest = JSON.parse(fs.readFileSync(file, 'utf8'));
  const require = createRequire(file);
  const [main, io, distributed] = ENTRIES.map((entry) => require(specifierOf(entry)));
  const command = (words, cwd) =>
    execute(process.execPath, [path.join(root, manifest.bin.centroidal), ...words], { cwd });
  return { root, manifest, require, command, library: { ...main, ...io, ...distributed } };
}

/** The names that each entry point gives to `import` and to `require`. */
export function exportsOf({ root, require }) {
  const script = `console.log(JSON.stringify(await Promise.all(process.argv.slice(1).map(
    async (name) => Object.keys(await import(name))))))`;
  const words = ['--input-type=module', '-e', script, ...ENTRIES.map(specifierOf)];
  const imported = JSON.parse(execute(process.execPath, words, { cwd: root }).stdout);
  return ENTRIES.flatMap((entry, i) => {
    const required = require(specifierOf(entry));
    const names = typeof required === 'function' ? ['()'] : Object.keys(required);
    return [
      ...imported[i].map((name) => `import ${entry} ${name}`),
      ...names.map((name) => `require ${entry} ${name}`),
      ...names.filter((name) => required[name]?.async).map((name) => `async ${entry} ${name}`),
    ];
  });
}

/** Each exported type with its own fields, which leaves out those of arrays and strings. */
function readTypes({ root, manifest }) {
  const files = ENTRIES.map((entry) => path.join(root, manifest.exports[entry].import.types));
  const settings = { strict: true, module: ts.ModuleKind.NodeNext, types: [] };
  const program = ts.createProgram(files, settings);
  const checker = program.getTypeChecker();
  const isOurs = ({ name, declarations: [declaration] = [] }) =>
    !name.startsWith('__@') &&
    !(declaration && program.isSourceFileDefaultLibrary(declaration.getSourceFile()));
  const types = ENTRIES.flatMap((entry, i) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(files[i]));
    return checker.getExportsOfModule(module).map((symbol) => {
      const type = checker.getDeclaredTypeOfSymbol(symbol);
      const fields = checker.getPropertiesOfType(type).filter(isOurs);
      return { title: `${entry} ${symbol.name}`, type, fields };
    });
  });
  return { checker, types };
}

/** For each exported type, its fields as `name` and its named values as `name=value`. */
export function typesOf(built) {
  const { checker, types } = readTypes(built);
  const namedValues = (type, name) =>
    (type.isUnion() ? type.types : [type])
      .filter((member) => member.isStringLiteral())
      .map(({ value }) => `${name}=${value}`);
  const describe = (field) => [
    field.name,
    ...namedValues(checker.getTypeOfSymbol(field), field.name),
  ];
  return Object.fromEntries(
    types.map(({ title, type, fields }) => [
      title,
      [...namedValues(type, ''), ...fields.flatMap(describe)],
    ]),
  );
}

/** The fields that any exported type marks `@deprecated`, each as `name: advice`. */
export function deprecationsOf(built) {
  const { checker, types } = readTypes(built);
  const notes = types
    .flatMap(({ fields }) => fields)
    .flatMap((field) =>
      field
        .getJsDocTags(checker)
        .filter(({ name }) => name === 'deprecated')
        .map(({ text }) => `${field.name}: ${ts.displayPartsToString(text)}`),
    );
  return [...new Set(notes)].sort();
}

/** Every path into a value with what is there, as in `stats.threads:Number`. */
export function fieldsOf(value, trail = '') {
  if (value === undefined || value === null) return [];
  const kind = value.constructor?.name ?? 'Object';
  const own = `${trail}:${typeof value === 'function' ? 'Function' : kind}`;
  if (Array.isArray(value)) return [own, ...fieldsOf(value[0], `${trail}[]`)];
  if (ArrayBuffer.isView(value) || Object(value) !== value) return [own];
  const inner = Object.entries(value).flatMap(([name, it]) => fieldsOf(it, `${trail}.${name}`));
  return kind === 'Object' || !trail ? inner : [own, ...inner];
}

/** The fields of a result, and those that it has after saving and loading. */
export function resultFields({ saveModel, loadModel }, result) {
  let loaded;
  try {
    loaded = loadModel(saveModel(result));
  } catch {
    // Not every result is a model. One that stops being one loses the fields below.
  }
  return [...fieldsOf(result), ...fieldsOf(loaded, 'loaded')];
}

/** The call that a title such as `kmeans().predict` names, and the other ways to make it. */
export function twinsOf({ saveModel, loadModel }, calls, title) {
  const [name, method] = title.split('().');
  const twin = (pick) => methodCall(calls[name], method, pick);
  return {
    plain: twin(),
    async: twin((model) => model[method].async),
    loaded: twin((model) => loadModel(saveModel(model))[method]),
  };
}

/** The drop-ins ignore unknown options, so each option shows in the result or by a refusal. */
export function dropInFields({ require }) {
  const { kmeans, kmeansGenerator } = require('centroidal/compat/ml-kmeans');
  const skmeans = require('centroidal/compat/skmeans');
  const result = kmeans(ROWS, 3);
  const isChecked = (name) => {
    try {
      return !kmeans(ROWS, 3, { [name]: 'junk' });
    } catch {
      return true;
    }
  };
  const options = ['distanceFunction', 'tolerance', 'initialization', 'maxIterations', 'seed'];
  return [
    ...options.filter(isChecked),
    ...['kmeans++', 'random', 'mostDistant'].flatMap((initialization) =>
      fieldsOf(kmeans(ROWS, 3, { initialization }), initialization),
    ),
    ...fieldsOf(kmeansGenerator(ROWS, 3).next().value, 'step'),
    ...fieldsOf(result.nearest(ROWS), 'nearest'),
    ...fieldsOf(result.computeInformation(ROWS), 'computeInformation'),
    ...['kmrand', 'kmpp'].flatMap((initial) => fieldsOf(skmeans(ROWS, 3, initial), initial)),
    ...fieldsOf(skmeans(ROWS, 3).test(ROWS[0]), 'test'),
  ];
}

/** The fields that each command prints with `--json`. */
export function printedFields({ command }, folder) {
  writeIn(folder, 'rows.csv', ROWS.join('\n'));
  return [
    'cluster rows.csv -k 3 --save model.json',
    'predict model.json rows.csv',
    'choose-k rows.csv --max 4',
  ].flatMap((line) => {
    const words = [...line.split(' '), '--json'];
    return fieldsOf(JSON.parse(command(words, folder).stdout), words[0]);
  });
}
