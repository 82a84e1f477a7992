// Peak memory can only be read for a whole process, so each such measurement gets its own.

import { execFileSync } from 'node:child_process';
import { timed } from './report.js';

/** Calls a module's export in a new process, and returns its result through JSON. */
export function isolated(moduleUrl, name, ...parameters) {
  const script = `
    const [url, name, parameters] = JSON.parse(process.argv[1]);
    process.stdout.write(JSON.stringify(await (await import(url))[name](...parameters)));`;
  const flags = [...process.execArgv, '--expose-gc', '--input-type=module', '-e', script];
  const request = JSON.stringify([moduleUrl, name, parameters]);
  const stdio = ['ignore', 'pipe', 'inherit'];
  return JSON.parse(execFileSync(process.execPath, [...flags, request], { stdio }));
}

/**
 * Times a call in an isolated process. `peak` is the most that the process ever held and `added` is
 * that less what it held before the call, in MB. An earlier, higher peak can only overstate them.
 */
export async function withPeakMemory(call) {
  globalThis.gc();
  await new Promise((resolve) => setTimeout(resolve, 200));
  const before = process.memoryUsage.rss() / 1e6;
  const { seconds, result } = timed(call);
  const peak = (process.resourceUsage().maxRSS * 1024) / 1e6;
  return { seconds, result, peak, added: peak - before };
}
