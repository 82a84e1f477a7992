// ESLint rules on where a relative import leads.

import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** The build writes these, so they may be missing. */
const BUILT = /^(dist|bindings\/generated)\//;

function fromRoot(file) {
  return path.relative(ROOT, file).replaceAll(path.sep, '/');
}

/** Listeners that give `visit` each relative import or re-export, with its path from the root. */
function onImports({ filename }, visit) {
  function listener({ source }) {
    if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
    visit(source, fromRoot(path.resolve(path.dirname(filename), source.value)));
  }
  return {
    ImportDeclaration: listener,
    ImportExpression: listener,
    ExportAllDeclaration: listener,
    ExportNamedDeclaration: listener,
    TSImportType: listener,
  };
}

/** Lowest first. The entry points are the files that stand directly in bindings/. */
const TIERS = ['generated', 'core', 'kmeans', 'methods', 'learning', 'tools', 'entries', 'edge'];
/** Each folder in these is a method of its own. What two of them need belongs in a lower tier. */
const INDEPENDENT = ['methods', 'learning'];

function tierOf(file) {
  const [, folder, part] = file.split('/');
  return part === undefined ? 'entries' : folder;
}

/** Undefined for a path outside the tiers of `root`. */
function placeOf(file, root) {
  const [top, , part, rest] = file.split('/');
  const tier = tierOf(file);
  if (top !== root || !TIERS.includes(tier)) return undefined;
  const isIndependent = INDEPENDENT.includes(tier);
  if (isIndependent && rest === undefined) return undefined;
  return { rank: TIERS.indexOf(tier), name: isIndependent ? `${tier}/${part}` : tier };
}

/** A file imports from its own tier and from lower ones, and no method imports another. */
const order = {
  meta: {
    messages: {
      misplaced: '{{file}} is in none of the tiers that docs/architecture.md draws.',
      upward: '{{from}} may not import {{to}}, which is not below it.',
    },
  },
  create(context) {
    const misplaced = (node, file) =>
      context.report({ node, messageId: 'misplaced', data: { file } });
    const file = fromRoot(context.filename);
    const [root] = file.split('/');
    const from = placeOf(file, root);
    if (!from) return { Program: (node) => misplaced(node, file) };
    return onImports(context, (node, target) => {
      const to = placeOf(target, root);
      if (!to) misplaced(node, target);
      else if (to.name !== from.name && to.rank >= from.rank) {
        context.report({ node, messageId: 'upward', data: { from: from.name, to: to.name } });
      }
    });
  },
};

/** The source file behind an import: bindings/ writes `.js` for it, and assembly/ no ending. */
const sourceOf = (target) => `${target.replace(/\.js$/, '')}.ts`;

/** The folders of these tiers may import each other, as long as it is one way only. */
const LAYERED = ['core', 'tools', 'edge'];

function layerOf(file) {
  const [root, tier, part, rest] = file.split('/');
  return LAYERED.includes(tier) && rest !== undefined ? `${root}/${tier}/${part}/` : undefined;
}

/** An editor keeps the rules loaded, so what was read from the disk is kept only for a moment. */
const KEEP_MILLISECONDS = 2000;
let remembered = { since: -Infinity };

function remember(key, read) {
  if (performance.now() - remembered.since > KEEP_MILLISECONDS) {
    remembered = { since: performance.now(), values: new Map() };
  }
  const { values } = remembered;
  if (!values.has(key)) values.set(key, read());
  return values.get(key);
}

/** The files that a file on the disk imports, by types too. A scan is enough: nothing is parsed. */
function importsOfFile(file) {
  return remember(file, () => {
    const place = path.join(ROOT, file);
    if (BUILT.test(file) || !fs.existsSync(place)) return [];
    return ts
      .preProcessFile(fs.readFileSync(place, 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => sourceOf(path.posix.join(path.posix.dirname(file), fileName)));
  });
}

function importsOfLayer(layer) {
  return remember(layer, () => {
    const place = path.join(ROOT, layer);
    const names = fs.existsSync(place) ? fs.readdirSync(place, { recursive: true }) : [];
    const files = names.map((name) => fromRoot(path.join(place, name)));
    const targets = files.filter((file) => file.endsWith('.ts')).flatMap(importsOfFile);
    return [...new Set(targets.map(layerOf))].filter(Boolean);
  });
}

/** The shortest way from `start` to `goal`, with both ends, if there is one. */
function findWay(start, goal, stepsFrom) {
  const ways = new Map([[start, [start]]]);
  for (const [place, way] of ways) {
    if (place === goal) return way;
    for (const next of stepsFrom(place)) if (!ways.has(next)) ways.set(next, [...way, next]);
  }
  return undefined;
}

/** No import leads back to its own file, nor to its own folder of a layered tier. */
const circles = {
  meta: {
    messages: {
      files: 'These files import each other in a circle: {{circle}}.',
      folders: 'These folders import each other in a circle: {{circle}}.',
    },
  },
  create(context) {
    const file = fromRoot(context.filename);
    return onImports(context, (node, imported) => {
      const report = (messageId, way) =>
        context.report({ node, messageId, data: { circle: [way.at(-1), ...way].join(' > ') } });
      const target = sourceOf(imported);
      const [from, to] = [file, target].map(layerOf);
      // The rule on order has a word for an import of another tier, and no way leads back up.
      if (tierOf(target) !== tierOf(file)) return;
      const inTier = (stepsFrom) => (place) =>
        stepsFrom(place).filter((next) => tierOf(next) === tierOf(file));
      const byFiles = findWay(target, file, inTier(importsOfFile));
      const byFolders = from && to && from !== to && findWay(to, from, inTier(importsOfLayer));
      if (byFiles) report('files', byFiles);
      else if (byFolders) report('folders', byFolders);
    });
  },
};

/** For JavaScript that no compiler reads and no test runs, such as the benchmarks. */
const found = {
  meta: { messages: { missing: 'There is no {{file}}.' } },
  create: (context) =>
    onImports(context, (node, file) => {
      if (BUILT.test(file) || fs.existsSync(path.join(ROOT, file))) return;
      context.report({ node, messageId: 'missing', data: { file } });
    }),
};

export default { rules: { order, circles, found } };
