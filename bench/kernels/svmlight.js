import { Scanner } from '../../bindings/edge/io/scanner.ts';
import { readSvmlight } from '../../bindings/edge/io/svmlight.ts';
import { zipfDocuments } from '../../test/support/sparse.js';
import { sameValues } from '../support/problem.js';
import { toSvmlight } from '../support/texts.js';

const COLON = 58;

/** Like the reader, it counts the entries first and makes its own arrays. */
function scanInJavaScript(file) {
  let count = 0;
  for (let i = 0; i < file.length; i++) count += Number(file[i] === COLON);
  const [ids, values] = [new Int32Array(count), new Float64Array(count)];
  const scanner = new Scanner(file);
  for (let entry = 0; !scanner.isDone; scanner.nextLine()) {
    for (; scanner.findField(); entry++) {
      ids[entry] = scanner.wholeNumber();
      scanner.place++;
      values[entry] = scanner.number();
    }
  }
  return { ids, values };
}

const reading = (name, round) => ({
  name: `svmlight, ${name}`,
  target: 1.25,
  *setUp() {
    const matrix = zipfDocuments({ rows: 2000, cols: 30_000, terms: 100 });
    const file = toSvmlight({ ...matrix, data: matrix.data.map(round) });
    let ours, plain;
    yield;
    return {
      *wasm() {
        ours = readSvmlight(file, { firstId: 0 });
        yield;
      },
      javascript: () => (plain = scanInJavaScript(file)),
      agree: () => sameValues(ours.indices, plain.ids) && sameValues(ours.data, plain.values),
    };
  },
});

export const cases = [reading('counts', Math.ceil), reading('17 digits', Number)];
