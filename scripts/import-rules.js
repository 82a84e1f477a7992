// ESLint rules on where a relative import leads.

import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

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
  };
}

/** Lowest first. The entry points are the files that stand directly in bindings/. */
const TIERS = ['generated', 'core', 'kmeans', 'methods', 'learning', 'tools', 'entries', 'edge'];
/** Each folder in these is a method of its own. What two of them need belongs in a lower tier. */
const INDEPENDENT = ['methods', 'learning'];

/** Undefined for a path outside the tiers of `root`. */
function placeOf(file, root) {
  const [top, folder, part, rest] = file.split('/');
  const tier = part === undefined ? 'entries' : folder;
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

/** For JavaScript that no compiler reads and no test runs, such as the benchmarks. */
const found = {
  meta: { messages: { missing: 'There is no {{file}}.' } },
  create: (context) =>
    onImports(context, (node, file) => {
      if (BUILT.test(file) || fs.existsSync(path.join(ROOT, file))) return;
      context.report({ node, messageId: 'missing', data: { file } });
    }),
};

export default { rules: { order, found } };
