// Compiles AssemblyScript, and reads its exports and structs back from the compiler.

import fs from 'node:fs';
import path from 'node:path';
import asc from 'assemblyscript/asc';
import { CommonFlags, ElementKind } from 'assemblyscript';
import { digest } from './files.js';
import { isRelaxed } from './modules.js';

const IMPORT_SECTION = 2;
const DATA_SECTION = 11;
const UNSHARED_WITH_MAXIMUM = 1;

function describeType(type, structs) {
  const struct = type.getClass();
  if (!struct) return type.toString();
  const known = structs.get(struct.name);
  if (known && known.path !== struct.internalName) {
    throw new Error(`Two structs are named ${struct.name}: ${known.path}, ${struct.internalName}`);
  }
  if (!known) {
    const fields = [];
    structs.set(struct.name, { path: struct.internalName, bytes: struct.nextMemoryOffset, fields });
    for (const member of struct.members.values()) {
      if (member.kind !== ElementKind.PropertyPrototype || !member.instance?.isField) continue;
      const { name, memoryOffset: offset, type } = member.instance;
      fields.push({ name, offset, type: describeType(type, structs) });
    }
  }
  return struct.name;
}

function describeFunctions(program, entry, structs) {
  const functions = [];
  const file = program.filesByName.get(entry.replace(/\.ts$/, ''));
  for (const [name, element] of file.exports) {
    if (element.kind !== ElementKind.FunctionPrototype) continue;
    if (element.is(CommonFlags.Generic))
      throw new Error(`${name} is generic and cannot be exported`);
    const { signature } = [...element.instances.values()][0];
    const parameters = signature.parameterTypes.map((type, index) => ({
      name: element.functionTypeNode.parameters[index].name.text.replace(/^_/, ''),
      type: describeType(type, structs),
    }));
    functions.push({ name, parameters, result: describeType(signature.returnType, structs) });
  }
  return functions;
}

/** The offset of the byte that says whether the imported memory is shared. */
function findSharedFlag(binary) {
  let position = 8;
  const readNumber = () => {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = binary[position++];
      value |= (byte & 127) << shift;
      if (byte < 128) return value;
    }
  };
  let flag;
  while (position < binary.length) {
    const section = binary[position++];
    const size = readNumber();
    if (section === DATA_SECTION) {
      throw new Error(
        'Kernels share one memory, so they cannot have static data or use Math tables',
      );
    }
    // The count, "env", "memory" and the kind come first.
    if (section === IMPORT_SECTION && binary[position] === 1) flag = position + 13;
    position += size;
  }
  if (binary[flag] !== UNSHARED_WITH_MAXIMUM) throw new Error('Kernels may import only the memory');
  return flag;
}

function readConstants(binary) {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1 });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { memory } });
  return Object.entries(exports)
    .filter(([, value]) => value instanceof WebAssembly.Global)
    .map(([name, { value }]) => ({ name, value }));
}

/** `target` is one of those in asconfig.json. */
export function flagsFor(entries, target) {
  return ['--target', target, ...(entries.some(isRelaxed) ? ['--enable', 'relaxed-simd'] : [])];
}

/** Compiles the entry files into one binary. `sources` has the digest of each file that was read. */
export async function compileKernels(entries, target) {
  const structs = new Map();
  const sources = {};
  let binary, functions;
  function readFile(name, folder) {
    const file = path.relative('.', path.resolve(folder, name)).replaceAll(path.sep, '/');
    if (!fs.existsSync(file)) return null;
    const text = fs.readFileSync(file, 'utf8');
    sources[file] = digest(text);
    return text;
  }
  class Describe {
    afterCompile() {
      functions = entries.flatMap((entry) => describeFunctions(this.program, entry, structs));
    }
  }
  const flags = ['--outFile', 'kernels.wasm', ...flagsFor(entries, target)];
  const { error } = await asc.main([...entries, ...flags], {
    stderr: process.stderr,
    transforms: [Describe],
    readFile,
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw error;
  return {
    binary,
    sources,
    functions,
    structs,
    sharedFlag: findSharedFlag(binary),
    // This Node may be unable to load it.
    constants: entries.some(isRelaxed) ? [] : readConstants(binary),
  };
}
