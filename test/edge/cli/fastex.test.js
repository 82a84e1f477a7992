import fs from 'node:fs';
import { expect, test } from 'vitest';
import { fastEx, loadModel, vectorize } from '../../../bindings/index.ts';
import { commandsIn } from '../../support/command.js';
import { temporaryFolder, writeIn } from '../../support/process.js';

const folder = temporaryFolder();
const { output, json } = commandsIn(folder);

test('fastEx counts the words of a text, and so does its saved model', async () => {
  const lines = ['cat cat dog pet', 'tax bank bank loan', 'dog pet pet cat', 'loan tax tax bank'];
  const texts = [...lines, ...lines, ...lines];
  writeIn(folder, 'notes.txt', texts.join('\n'));
  const line = 'cluster @notes.txt -k 2 --method fastex';
  const { inertia, labels } = await json(`${line} --save @model.json`);
  expect(inertia).toBe(fastEx(vectorize(texts), { k: 2 }).inertia);
  expect(labels).toEqual(texts.map((_, i) => (labels[0] + i) % 2));
  expect(await output(line)).toContain('6 words, counted');
  expect((await json('predict @model.json @notes.txt')).labels).toEqual(labels);
  const model = loadModel(fs.readFileSync(`${folder}/model.json`, 'utf8'));
  expect([...(await model.predict.async(['my dog', 'a loan']))]).toEqual(labels.slice(0, 2));
});
