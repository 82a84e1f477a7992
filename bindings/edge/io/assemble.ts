// From collected cells to a matrix: checks the columns in use, and drops or fills the gaps.

import { describe } from '../../core/runtime/errors.js';
import { isWords } from './cells.js';
import type { Collector, Fault } from './collector.js';
import { chooseColumns, isNumeric, noteLikelyDates } from './columns.js';
import { type LeftOut, type Settings, counted, invalidFile } from './table.js';

const MOST_LISTED = 5;

function listSome(items: string[]): string {
  const more = items.length > MOST_LISTED ? ` and ${items.length - MOST_LISTED} more` : '';
  return items.slice(0, MOST_LISTED).join(', ') + more;
}

function noNumbers(leftOut: LeftOut[]) {
  const found = listSome(leftOut.map(({ name, reason }) => `${describe(name)} (${reason})`));
  return invalidFile(
    `The file has no column of numbers, only ${found}. Check options delimiter and columns; ` +
      'for one document a line, set option format to "text".',
  );
}

export function checkColumn(
  collector: Collector,
  column: number,
  { missing, fill }: Settings,
): void {
  const { firstDoubt, firstGap, gaps, units, text, date } = collector.tallies[column];
  const { decimal } = collector.grid;
  if (firstDoubt) {
    const problem = decimal
      ? `but the decimal mark is taken to be "${decimal}". Write all numbers alike, or set`
      : 'whose comma could mark decimals or thousands. Set';
    const where = collector.locate(firstDoubt, column);
    throw invalidFile(`${where}, ${problem} option decimal to "." or ",".`);
  }
  const percent = units?.get('%');
  if (units && (units.size > 1 || (percent && percent.count < collector.rows - gaps))) {
    const where = collector.locate(percent ?? [...units.values()][1], column);
    throw invalidFile(`${where}, but other numbers of that column have another unit, or none.`);
  }
  const isUnusable = gaps === collector.rows && !(fill && missing === 'mean' && text + date === 0);
  if (firstGap && (isUnusable || (text + date > 0 && !fill && !isNumeric(collector, column)))) {
    throw invalidFile(`${collector.locate(firstGap, column)}; that is not a column of numbers.`);
  }
}

/** The first cell without a value among the columns in use. */
function firstGapIn(collector: Collector, kept: number[]): string | undefined {
  let first: [Fault, number] | undefined;
  for (const column of kept) {
    const gap = collector.tallies[column].firstGap;
    if (gap && (!first || gap.line < first[0].line)) first = [gap, column];
  }
  return first && collector.locate(...first);
}

/** A row of units or a repeated header is not a row with gaps, and must not be filled. */
function refuseWordsAcross({ tallies, grid }: Collector, kept: number[]): void {
  const gaps = kept.flatMap((column) => tallies[column].firstGap ?? []);
  if (gaps.length < Math.max(kept.length, 2) || gaps.some(({ line }) => line !== gaps[0].line))
    return;
  if (gaps.every(({ cell }) => !isWords(cell))) return;
  const cells = listSome(gaps.map(({ cell }) => describe(cell)));
  throw invalidFile(
    `${grid.unit} ${gaps[0].line} has ${cells} and no numbers, like units or a second header. ` +
      'Remove it, or set option missing to "drop".',
  );
}

/** A last row that is the sum of the others, in every column. */
function endsInSums(data: Float64Array, rows: number, cols: number): boolean {
  const last = data.subarray((rows - 1) * cols, rows * cols);
  const isSum = (value: number, j: number) => {
    let sum = 0;
    for (let row = 0; row < rows - 1; row++) sum += data[row * cols + j];
    return Math.abs(sum - value) <= 1e-9 * Math.abs(value);
  };
  return rows > 3 && last.some(Boolean) && last.every(isSum);
}

/** Empties the collector as it goes, so that the blocks can be freed. */
export function gather(collector: Collector, kept: number[]): Float64Array {
  const cols = kept.length;
  const data = new Float64Array(collector.rows * cols);
  const isInOrder = kept.every((column, j) => column === j);
  let place = 0;
  for (let block; (block = collector.blocks.shift());) {
    const { values, width, rows } = block;
    if (isInOrder && width === cols) {
      data.set(values, place);
      place += values.length;
      continue;
    }
    for (let row = 0; row < rows; row++) {
      for (let j = 0; j < cols; j++) {
        data[place++] = kept[j] < width ? values[row * width + kept[j]] : NaN;
      }
    }
  }
  return data;
}

/** Moves the whole rows to the front, and returns the others' indices. */
function dropGaps(data: Float64Array, cols: number): number[] {
  const dropped = [];
  for (let start = 0, place = 0; start < data.length; start += cols) {
    let j = 0;
    for (; j < cols && !Number.isNaN(data[start + j]); j++) data[place + j] = data[start + j];
    if (j < cols) dropped.push(start / cols);
    else place += cols;
  }
  return dropped;
}

function columnMeans(data: Float64Array, counts: number[]): Float64Array {
  const sums = new Float64Array(counts.length);
  for (let start = 0; start < data.length; start += sums.length) {
    for (let j = 0; j < sums.length; j++) sums[j] += data[start + j] || 0;
  }
  return sums.map((sum, j) => sum / counts[j]);
}

function fillGaps(data: Float64Array, fill: ArrayLike<number>): void {
  for (let i = 0; i < data.length; i++) if (Number.isNaN(data[i])) data[i] = fill[i % fill.length];
}

function describeFormats({ tallies, grid }: Collector, kept: number[]): string[] {
  const examples = kept.flatMap((column) => {
    const first = tallies[column].firstFormatted;
    if (!first) return [];
    return `${describe(first.cell)} as ${first.value} in ${describe(grid.names[column])}`;
  });
  return examples.length > 0 ? [`Read formatted numbers, such as ${listSome(examples)}.`] : [];
}

export function assemble(collector: Collector, settings: Settings, notes: string[]) {
  const { grid, tallies } = collector;
  if (collector.rows === 0) throw invalidFile('The file has no rows of data.');
  const { kept, leftOut } = chooseColumns(collector, settings.columns, settings.labelColumn);
  if (kept.length === 0) throw noNumbers(leftOut);
  collector.refuseTotals();
  for (const column of kept) checkColumn(collector, column, settings);
  if (settings.missing !== 'drop') refuseWordsAcross(collector, kept);
  const gap = firstGapIn(collector, kept);
  if (gap && !settings.missing) {
    throw invalidFile(
      `${gap}; expected a finite number. Correct it, or set option missing to "drop" or "mean".`,
    );
  }
  notes.push(...describeFormats(collector, kept));
  if (!settings.columns) notes.push(...noteLikelyDates(collector, kept).slice(0, MOST_LISTED));

  const cols = kept.length;
  const data = gather(collector, kept);
  const droppedRows = gap && settings.missing === 'drop' ? dropGaps(data, cols) : [];
  const rows = collector.rows - droppedRows.length;
  if (rows === 0) throw invalidFile(`Every row has an empty or bad cell. ${gap}.`);
  if (droppedRows.length > 0) {
    notes.push(`Dropped ${counted(droppedRows.length, 'row')} with an empty or bad cell. ${gap}.`);
  } else if (gap) {
    const counts = kept.map((column) => rows - tallies[column].gaps);
    fillGaps(data, settings.fill ?? columnMeans(data, counts));
    const gaps = counts.reduce((total, count) => total + rows - count, 0);
    notes.push(`Filled ${counted(gaps, 'empty or bad cell')} with the column's mean. ${gap}.`);
  }
  if (grid.isHandMade && endsInSums(data, rows, cols)) {
    notes.push('The last row is the sum of the others. If it holds totals, remove it.');
  }
  const columns = kept.map((column) => grid.names[column]);
  return { data: data.subarray(0, rows * cols), rows, cols, columns, leftOut, droppedRows };
}
