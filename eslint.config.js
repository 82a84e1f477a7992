import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import imports from './scripts/import-rules.js';

/** AssemblyScript decorates functions, which TypeScript's parser refuses. */
const withoutInline = {
  preprocess: (text) => [text.replace(/^@inline$/gm, '')],
  postprocess: (messages) => messages.flat(),
};

export default defineConfig(
  { ignores: ['dist', '.cache', 'bindings/generated'] },
  js.configs.recommended,
  { files: ['**/*.js', '**/*.cjs'], languageOptions: { globals: globals.node } },
  {
    files: ['test/browser/**', 'examples/playground/page/**', 'bench/peers/responsive.js'],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.strict],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  { files: ['assembly/**/*.ts'], processor: withoutInline },
  { ignores: ['assembly/**'], rules: { eqeqeq: 'error' } },
  { plugins: { imports } },
  { files: ['**/*.js'], rules: { 'imports/found': 'error' } },
  {
    files: ['{assembly,bindings}/**/*.ts'],
    rules: { 'imports/order': 'error', 'imports/circles': 'error' },
  },
  {
    files: ['bindings/**/*.ts'],
    ignores: ['bindings/edge/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^node:', message: 'Only the edge knows about Node.' }] },
      ],
    },
  },
);
