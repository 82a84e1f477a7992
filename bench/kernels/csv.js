import { scanCsv } from '../../bindings/generated/csv.ts';
import { CsvKernel } from '../../bindings/edge/io/csv-kernel.ts';
import { Scanner } from '../../bindings/edge/io/scanner.ts';
import { uniformSource } from '../../test/support/generate.js';

const [ROWS, COLS] = [1600, 20];

/** The svmlight reader's scanner works on bytes, and makes a string only past 15 digits. */
function scanInJavaScript(bytes, values) {
  const scanner = new Scanner(bytes);
  for (let i = 0; i < values.length; i++, scanner.place++) values[i] = scanner.number();
}

const scanning = (name, format) => ({
  name,
  target: 2.5,
  *setUp(scope) {
    const uniform = uniformSource(1);
    const line = () => Array.from({ length: COLS }, () => format(20 * uniform() - 10));
    const bytes = new TextEncoder().encode(`${Array.from({ length: ROWS }, line).join('\n')}\n`);
    const kernel = new CsvKernel(scope, COLS, ',', '.');
    const expected = new Float64Array(ROWS * COLS);
    let found;
    kernel.load(bytes);
    const collector = { read: Number, addBlock: (values) => (found = values) };
    yield void kernel.scan(0, 1, collector, (cell) => new TextDecoder().decode(cell));
    return {
      *wasm() {
        yield void scope.call(scanCsv, kernel.task, 0);
      },
      javascript: () => scanInJavaScript(bytes, expected),
      agree: () => expected.every((value, i) => value === found[i]),
    };
  },
});

export const cases = [
  scanning('CSV with 6 decimals', (value) => value.toFixed(6)),
  scanning('CSV at full precision', String),
];
