// Builds bindings/generated/ and dist/.
//   --kernels  stop after bindings/generated/, which is all that the source needs
//   --names    keep Wasm function names, for a profiler
//   --debug    build only the kernels that check their assertions, in a folder of their own

import { fileURLToPath } from 'node:url';
import { buildKernels } from './build-kernels.js';
import { buildPackage } from './build-package.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const given = (flag) => process.argv.includes(flag);
const target = given('--debug') ? 'debug' : given('--names') ? 'profile' : 'release';
const kernels = await buildKernels(target);
if (target !== 'debug' && !given('--kernels')) await buildPackage(kernels, target);
