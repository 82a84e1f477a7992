// Timing, tables and targets.

import os from 'node:os';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function mean(values) {
  return values.reduce((sum, value) => sum + value) / values.length;
}

export function geometricMean(values) {
  return Math.exp(mean(values.map(Math.log)));
}

export function timed(call) {
  const start = performance.now();
  const result = call();
  return { seconds: (performance.now() - start) / 1000, result };
}

/** Runs the contenders in turn, `rounds` times. Each returns `{ seconds }`; gives its median run. */
export async function interleave(contenders, rounds) {
  const runs = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) runs[name].push(await run(round));
  }
  const summarise = (list) => ({
    ...list[0],
    seconds: median(list.map((r) => r.seconds)),
    runs: list,
  });
  return Object.fromEntries(Object.entries(runs).map(([name, list]) => [name, summarise(list)]));
}

/** A contender that is not run again once it has taken more than so many seconds. */
export function onceIfSlow(run, seconds) {
  let last;
  return async (round) => (last?.seconds > seconds ? last : (last = await run(round)));
}

/** Three significant digits. */
export function figure(value) {
  return typeof value === 'number' && !Number.isInteger(value)
    ? String(Number(value.toPrecision(3)))
    : String(value ?? '-');
}

/** Prints objects with the same keys as a Markdown table. */
export function printTable(title, records) {
  const keys = [...new Set(records.flatMap(Object.keys))];
  const lines = [keys, ...records.map((record) => keys.map((key) => figure(record[key])))];
  const widths = keys.map((_, j) => Math.max(3, ...lines.map((line) => line[j].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  console.log(`\n${title}\n`);
  for (const line of lines)
    console.log(`| ${line.map((c, j) => c.padEnd(widths[j])).join(' | ')} |`);
}

export function printMachine() {
  console.log(`${os.cpus()[0].model}, ${os.availableParallelism()} cores, Node ${process.version}`);
}

/** Prints whether a claim holds. One that does not makes the command fail. */
export function check(claim, holds) {
  console.log(`${holds ? 'met   ' : 'MISSED'} ${claim}`);
  if (!holds) process.exitCode = 1;
}

export function checkAtLeast(what, value, target) {
  check(`${what}: ${figure(value)} (target ${target} or more)`, value >= target);
}

export function checkAtMost(what, value, target) {
  check(`${what}: ${figure(value)} (target ${figure(target)} or less)`, value <= target);
}
