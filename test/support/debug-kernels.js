// Before any test runs, brings the debug kernels up to date with assembly/.

import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export function setup() {
  const script = fileURLToPath(new URL('../../scripts/build.js', import.meta.url));
  execFileSync(process.execPath, [script, '--debug'], { stdio: 'inherit' });
}
