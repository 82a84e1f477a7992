// Each kernel beside the same algorithm in plain JavaScript, on one thread.
//   npm run bench -- [suite ...]
//
// A file in kernels/ exports `cases`: `{ name, target, *setUp(scope) }`. `setUp` readies the data and
// returns `{ wasm, javascript, agree, operations? }`: a generator function of the kernel's work, a
// function that does the same, and a function that tells whether their outputs match. The target
// is 5 for arithmetic in float32 or integers and 3.5 in float64, 2.5 for streaming, and 1.25 for
// chasing pointers or scattering.

import { Bench } from 'tinybench';
import { drain } from '../bindings/core/runtime/driver.ts';
import { Scope } from '../bindings/core/runtime/scope.ts';
import { check, checkAtLeast, printMachine, printTable } from './support/report.js';
import { importSuites } from './support/suites.js';

function measure({ name, target, setUp }) {
  const scope = new Scope({ threads: 1 });
  try {
    const { wasm, javascript, agree, operations } = drain(scope, setUp(scope));
    const [ours, plain] = new Bench({ time: 500, iterations: 5, warmupIterations: 3, throws: true })
      .add('wasm', () => drain(scope, wasm()), { async: false })
      .add('javascript', javascript, { async: false })
      .runSync()
      .map(({ result }) => result.latency.p50);
    check(`${name}: both sides agree`, agree());
    const rate = operations && operations / ours / 1e6;
    const times = { 'Wasm, ms': ours, 'JavaScript, ms': plain };
    return { kernel: name, ...times, ratio: plain / ours, target, 'Gop/s': rate };
  } finally {
    scope.close();
  }
}

printMachine();
const suites = await importSuites(new URL('kernels/', import.meta.url), process.argv.slice(2));
const records = suites.flatMap(([, { cases }]) => cases.map(measure));
printTable('Median time of one call', records);
for (const { kernel, ratio, target } of records) if (target) checkAtLeast(kernel, ratio, target);
for (const [, { checkFurther }] of suites) await checkFurther?.(records);
