// The command line run in this process, which is far quicker than starting one.

import path from 'node:path';
import { expect, vi } from 'vitest';
import { run } from '../../bindings/edge/cli/program.ts';

/** In a line, `@name` is a file in `folder`. */
export function commandsIn(folder) {
  async function command(line) {
    const [out, err] = ['log', 'error'].map((name) => vi.spyOn(console, name).mockReturnValue());
    const textOf = (spy) => spy.mock.calls.join('\n');
    const words = line.split(' ').map((word) => word.replace(/^@/, folder + path.sep));
    try {
      return { status: await run(words), stdout: textOf(out), stderr: textOf(err) };
    } finally {
      for (const spy of [out, err]) spy.mockRestore();
    }
  }
  async function output(line) {
    const { status, stdout, stderr } = await command(line);
    expect(status, stderr).toBe(0);
    return stdout;
  }
  return { command, output, json: async (line) => JSON.parse(await output(`${line} --json`)) };
}
