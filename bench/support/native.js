// scikit-learn and faiss, in one Python process that times its own calls.

import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';
import { fileURLToPath } from 'node:url';

/** The system's own Python has the distribution's packages, and is not always first on PATH. */
const PYTHONS = [process.env.PYTHON, '/usr/bin/python3', 'python3'].filter(Boolean);
const SCRIPT = fileURLToPath(new URL('native.py', import.meta.url));
const DTYPES = {
  Float32Array: 'float32',
  Float64Array: 'float64',
  Int32Array: 'int32',
  Buffer: 'uint8',
};

function environment() {
  const env = { ...process.env };
  // These can pin OpenBLAS to slower kernels. Old builds also mistake new AVX-512 processors.
  delete env.OPENBLAS_CORETYPE;
  delete env.OPENBLAS_L2_SIZE;
  const flags = fs.existsSync('/proc/cpuinfo') ? fs.readFileSync('/proc/cpuinfo', 'utf8') : '';
  if (flags.includes('avx512vl')) env.OPENBLAS_CORETYPE = 'SkylakeX';
  return env;
}

export function findPython() {
  return PYTHONS.find((name) => spawnSync(name, ['-c', 'import sklearn']).status === 0);
}

/** Returns undefined, and says so, where scikit-learn is not installed. */
export async function startNative() {
  const python = findPython();
  if (!python) return void console.error('scikit-learn is not installed: no native peers.');
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-'));
  const child = spawn(python, [SCRIPT], { env: environment(), stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = readline.createInterface({ input: child.stdout })[Symbol.asyncIterator]();

  async function call(name, parameters = {}) {
    child.stdin.write(`${JSON.stringify({ name, parameters })}\n`);
    const { value, done } = await answers.next();
    if (done) throw new Error(`Python stopped during ${name}`);
    return JSON.parse(value);
  }

  /** Makes a typed array known to Python under `name`. */
  async function send(name, values, shape = [values.length]) {
    const file = path.join(folder, 'array');
    fs.writeFileSync(file, values);
    await call('receive', { name, file, dtype: DTYPES[values.constructor.name], shape });
  }

  function stop() {
    child.stdin.end();
    fs.rmSync(folder, { recursive: true });
  }

  const about = await call('about');
  console.log(about.text);
  return { call, send, stop, hasFaiss: about.faiss };
}
