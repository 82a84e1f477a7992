// A clustering as text for a terminal.

import type { Table } from '../io/table.js';
import type { Warned } from '../../core/model/warnings.js';
import { withFlagNames } from './flags.js';
import { isCsr } from './matrix.js';
import type { Output } from './outputs.js';
import { type Clustered, centresOf, leadingTerms } from './profile.js';
import { progress } from './progress.js';

export const MOST_COLUMNS = 6;
const MOST_CLUSTERS = 30;
const MOST_NAMES = 12;
const MOST_TERMS = 8;

/** Text from a file must not move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

export function shorten(value: number, digits: number): string {
  const wholeDigits = Math.ceil(Math.log10(Math.abs(value) + 1));
  return String(Number(value.toPrecision(Math.min(Math.max(digits, wholeDigits), 17))));
}

export function listNames(names: string[]): string {
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
  return printable(names.slice(0, MOST_NAMES).join(', ')) + more;
}

export function alignRight(cells: string[][]): string[] {
  const widths = cells[0].map((_, j) =>
    cells.reduce((most, line) => Math.max(most, line[j].length), 0),
  );
  return cells.map((line) => line.map((cell, j) => cell.padStart(widths[j])).join('  '));
}

/** What the reader decided, which a user must be able to see. */
export function describeReading({ leftOut, notes }: Table): string[] {
  const names = leftOut.map(({ name, reason }) => `${name} (${reason})`);
  return [
    ...(names.length > 0 ? [`Left out: ${listNames(names)}`] : []),
    ...notes.map((note) => printable(withFlagNames(note))),
  ];
}

export function describeColumns(table: Table, isScaled: boolean): string[] {
  const words = isCsr(table) && table.idf ? 'words, weighted by tf-idf' : 'words, counted';
  const used = isCsr(table)
    ? `${table.cols} ${table.format === 'text' ? words : 'sparse columns'}`
    : listNames(table.columns);
  return [
    `Columns used: ${used}`,
    ...describeReading(table),
    ...(isScaled ? ['Columns were standardized.'] : []),
  ];
}

export function describeFit({ table, fit }: Clustered): string {
  const { sizes, inertia, iterations, converged } = fit;
  const ending = `${converged ? 'converged' : 'not converged'} after ${iterations} iterations`;
  return `${table.rows} rows in ${sizes.length} clusters; inertia ${shorten(inertia, 5)}; ${ending}`;
}

/** A line for each of the first clusters, after a header. `cells` and `tail` add to line `i`. */
export function formatSizes(
  sizes: number[],
  cells: (line: number) => string[] = () => [],
  isNarrowed = false,
  tail?: (line: number) => string,
): string[] {
  const body = sizes.slice(0, MOST_CLUSTERS).map((size, cluster) => [`${cluster}`, `${size}`]);
  const lines = alignRight([['cluster', 'size'], ...body].map((line, i) => [...line, ...cells(i)]));
  const isCut = isNarrowed || sizes.length > MOST_CLUSTERS;
  return [
    '',
    ...lines.map((line, i) => (tail ? `${line}  ${tail(i)}`.trimEnd() : line)),
    ...(isCut ? ['', 'The table is cut short; --json prints everything.'] : []),
  ];
}

function formatCentres(clustered: Clustered): string[] {
  const { table, fit } = clustered;
  if (isCsr(table)) {
    const title = table.format === 'text' ? 'top terms' : 'top columns';
    const lines = [[title], ...leadingTerms(table, fit, MOST_TERMS)];
    return formatSizes(fit.sizes, undefined, false, (line) => listNames(lines[line]));
  }
  const centres = centresOf(clustered) as number[][];
  const cells = (line: number) =>
    line === 0
      ? table.columns.slice(0, MOST_COLUMNS).map(printable)
      : centres[line - 1].slice(0, MOST_COLUMNS).map((value) => shorten(value, 4));
  return formatSizes(fit.sizes, cells, table.cols > MOST_COLUMNS);
}

export function formatClusters(clustered: Clustered): string[] {
  const columns = describeColumns(clustered.table, Boolean(clustered.scaling));
  return [describeFit(clustered), ...columns, ...formatCentres(clustered)];
}

/** The lines go to standard error if one of the outputs has taken standard output. */
export function printLines(lines: string[], outputs: Partial<Record<string, Output>> = {}): void {
  progress.clear();
  const isTaken = Object.values(outputs).some((output) => output?.place === '-');
  console[isTaken ? 'error' : 'log'](lines.join('\n'));
}

/** On standard error, so that they are seen whatever becomes of the result. */
export function printWarnings({ warnings }: Warned): void {
  if (warnings.length > 0) progress.clear();
  for (const { message } of warnings) console.error(`Warning: ${printable(message)}`);
}

export function printJson(table: Table, result: object): void {
  progress.clear();
  for (const note of describeReading(table)) console.error(note);
  console.log(JSON.stringify(result));
}
