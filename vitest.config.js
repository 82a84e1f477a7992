import os from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { DEBUG_FOLDER } from './scripts/modules.js';

// Tests of the source run on kernels that check their assertions. Those of dist/ run on the release.
const debugKernels = {
  find: /^(?:\.\.?\/)+(?:bindings\/)?generated(?=\/)/,
  replacement: fileURLToPath(new URL(DEBUG_FOLDER, import.meta.url)),
};

export default defineConfig({
  resolve: { alias: [debugKernels] },
  test: {
    // The default spares a core, which on two is half the machine.
    maxWorkers: os.availableParallelism(),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    globalSetup: ['test/support/debug-kernels.js'],
    setupFiles: ['test/support/setup.js'],
    projects: [
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.js'] } },
      // Gigabytes of memory, or a machine with nothing else to do.
      {
        extends: true,
        test: { name: 'heavy', include: ['test/**/*.heavy.js'], fileParallelism: false },
      },
    ],
  },
});
