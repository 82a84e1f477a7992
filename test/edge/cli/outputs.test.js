import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { writeCell } from '../../../bindings/edge/cli/labelled-rows.ts';
import { planOutputs, writeOutputs } from '../../../bindings/edge/cli/outputs.ts';
import { leadingComponents, sampleRows } from '../../../bindings/edge/cli/report/components.ts';
import { commandsIn } from '../../support/command.js';
import { ROOT, outputOf, temporaryFolder, writeIn } from '../../support/process.js';

const COMMAND = path.join(ROOT, 'dist/esm/cli.js');
const folder = temporaryFolder();
const { command, output } = commandsIn(folder);
const read = (name) => fs.readFileSync(path.join(folder, name), 'utf8');
const CSV = 'name,x\na,-1\nb,9\n';
const FIT = '-k 2 --init [0,10]';

test.each(['=1+1', '+A1', '-2+3+cmd|x', '@SUM(A1)', ' =1', '\tx', '-1-1', '＝1'])(
  '%j stays text',
  (cell) => expect(writeCell(cell, ',')).toBe(`'${cell}`),
);

test.each(['-1', '-1.5e-3', '+2', '-1,5', '-5%', '-$3', '-', 'a=b', -4])(
  '%j is unchanged',
  (cell) => expect(writeCell(cell, ';')).toBe(String(cell)),
);

test('--out keeps the dialect, the cells and the dropped rows', async () => {
  writeIn(folder, 'a.csv', '\uFEFF=name;x;Cluster\r\n"a;""b""";-1,50;u\r\n=c;;v\r\nd;9,0;w\r\n');
  await output(`cluster @a.csv ${FIT} --missing drop --out @b.csv`);
  expect(read('b.csv')).toBe(
    '\uFEFF\'=name;x;Cluster;cluster_2\r\n"a;""b""";-1,50;u;0\r\n\'=c;;v;\r\nd;9,0;w;1\r\n',
  );
});

test('the name of --out picks its format', async () => {
  writeIn(folder, 'c.csv', CSV);
  for (const name of ['d.json', 'd.tsv.gz']) await output(`cluster @c.csv ${FIT} --out @${name}`);
  expect(JSON.parse(read('d.json'))[0]).toEqual({ name: 'a', x: -1, cluster: 0 });
  const text = String(gunzipSync(fs.readFileSync(path.join(folder, 'd.tsv.gz'))));
  expect(text).toBe('name\tx\tcluster\na\t-1\t0\nb\t9\t1\n');
});

test('rows pass from standard input to standard output', () => {
  const words = `cluster - ${FIT} --out -`.split(' ');
  const printed = outputOf(process.execPath, [COMMAND, ...words], { input: CSV });
  expect(printed).toBe('name,x,cluster\na,-1,0\nb,9,1\n');
});

test.each([
  [2, '--out @in.csv', /would overwrite/],
  [2, '--save @link.csv', /would overwrite/],
  [2, '--out @same --report @same', /cannot both/],
  [2, '--out - --json', /cannot both/],
  [2, '--out @a.xlsx', /not .xlsx/],
  [1, '--out @nowhere/a.csv', /Cannot write.*no such file/],
])('exits with %i for %s', async (status, flags, message) => {
  const file = writeIn(folder, 'in.csv', CSV);
  fs.rmSync(path.join(folder, 'link.csv'), { force: true });
  fs.linkSync(file, path.join(folder, 'link.csv'));
  const outcome = await command(`cluster @in.csv -k 2 ${flags}`);
  expect(outcome).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(read('in.csv')).toBe(CSV);
});

test('a failure in one output leaves all as they were, and success keeps the mode', async () => {
  const [out, save] = ['out', 'save'].map((name) => writeIn(folder, `failing/${name}`, 'old'));
  fs.chmodSync(save, 0o600);
  const outputs = planOutputs({ out, save }, []);
  function* failing() {
    yield 'half';
    throw new Error('broken');
  }
  const sound = [outputs.save, ['new']];
  await expect(writeOutputs([sound, [outputs.out, failing()]])).rejects.toThrow('broken');
  expect(fs.readdirSync(path.dirname(out))).toEqual(['out', 'save']);
  expect([read('failing/out'), read('failing/save')]).toEqual(['old', 'old']);
  await writeOutputs([sound]);
  expect([read('failing/save'), fs.statSync(save).mode & 0o777]).toEqual(['new', 0o600]);
});

test('Ctrl-C while writing leaves the old file, and no other', async () => {
  const save = writeIn(folder, 'stopped/model.json', 'old');
  const watcher = fs.watch(path.dirname(save));
  const words = `cluster - -k 2 --save ${save} --out -`.split(' ');
  const child = spawn(process.execPath, [COMMAND, ...words]);
  child.stdin.end(`x\n${'1\n2\n'.repeat(200_000)}`);
  // Its rows are not read before the signal, so it cannot finish first.
  await once(watcher, 'change');
  watcher.close();
  child.kill('SIGINT');
  child.stdout.resume();
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(fs.readdirSync(path.dirname(save))).toEqual(['model.json']);
  expect(read('stopped/model.json')).toBe('old');
});

test('the report escapes names, and puts the telling column first', async () => {
  const rows = ['1,0,a', '2,0,b', '1,50,c', '2,50,d'];
  writeIn(folder, '<i>.csv', ['same,<script>x</script>,<img src=x>', ...rows].join('\n'));
  await output('cluster @<i>.csv -k 2 --report @page.html');
  const page = read('page.html');
  expect(page).not.toMatch(/<(script|img|i>)|NaN|undefined|https?:/);
  expect(page).toContain('</tr><tr><td>&#60;script&#62;x&#60;/script&#62;</td><td>50</td><td>25<');
  expect(page.match(/<circle cx/g)).toHaveLength(4);
});

test.each([
  ['one.csv', 'x\n1\n2\n9\n'],
  ['equal.csv', 'x,y\n1,2\n1,2\n'],
  ['words.txt', 'red fox\nred hen\nblue sea\n'],
])('%s has a report', async (name, contents) => {
  writeIn(folder, name, contents);
  await output(`cluster @${name} -k 2 --report @page.html`);
  expect(read('page.html')).toMatch(/<circle cx="\d[^]*Cluster 1/);
  expect(read('page.html')).not.toMatch(/NaN|undefined|Infinity/);
});

test('the components are those of a tilted box far from the origin', () => {
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((i) =>
    [3, 2, 1].map((r, j) => ((i >> j) & 1 ? r : -r)),
  );
  const rows = corners.map(([u, v, w]) => [0.6 * u - 0.8 * w + 1e6, v, 0.8 * u + 0.6 * w]);
  const matrix = { data: Float64Array.from(rows.flat()), rows: 8, cols: 3 };
  const [first, second] = leadingComponents(matrix, [...rows.keys()]);
  expect([first.share, second.share]).toEqual([9 / 14, 4 / 14].map((it) => expect.closeTo(it, 6)));
  const ratios = first.scores.map((score) => Number((score / first.scores[0]).toFixed(4)));
  expect(ratios).toEqual(corners.map(([u]) => u / -3));
});

test('the sample of a large table misses no cluster', () => {
  const labels = new Int32Array(200_000).map((_, row) => (row < 9 ? row + 1 : 0));
  const sample = sampleRows({ data: labels, rows: labels.length, cols: 1 }, labels);
  expect(new Set(sample.map((row) => labels[row])).size).toBe(10);
  expect(sample.length).toBeLessThan(5010);
});

test.runIf(process.platform === 'linux')('a file that is already open is added to', async () => {
  writeIn(folder, 'c.csv', CSV);
  const log = fs.openSync(writeIn(folder, 'log', 'earlier\n'), 'a');
  await output(`cluster @c.csv ${FIT} --out /dev/fd/${log}`);
  fs.closeSync(log);
  expect(read('log')).toBe('earlier\nname,x,cluster\na,-1,0\nb,9,1\n');
});
