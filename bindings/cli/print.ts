// A clustering as text for a terminal.

import type { KmeansResult } from '../index.js';
import type { Table } from '../io/table.js';

const MOST_COLUMNS = 6;
const MOST_CLUSTERS = 30;
const MOST_NAMES = 12;

/** Text from a file must not move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

function shorten(value: number, digits: number): string {
  const wholeDigits = Math.ceil(Math.log10(Math.abs(value) + 1));
  return String(Number(value.toPrecision(Math.min(Math.max(digits, wholeDigits), 17))));
}

function listNames(names: string[]): string {
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
  return printable(names.slice(0, MOST_NAMES).join(', ')) + more;
}

function alignRight(cells: string[][]): string[] {
  const widths = cells[0].map((_, j) => Math.max(...cells.map((line) => line[j].length)));
  return cells.map((line) => line.map((cell, j) => cell.padStart(widths[j])).join('  '));
}

/** What the reader decided, which a user must be able to see. */
export function describeReading({ leftOut, notes }: Table): string[] {
  return [
    ...(leftOut.length > 0 ? [`Left out: ${listNames(leftOut.map(({ name }) => name))}`] : []),
    ...notes.map(printable),
  ];
}

export function formatClusters(table: Table, result: KmeansResult): string {
  const { sizes, centroids, inertia, iterations, converged } = result;
  const header = ['cluster', 'size', ...table.columns.slice(0, MOST_COLUMNS).map(printable)];
  const body = centroids.slice(0, MOST_CLUSTERS).map((centre, cluster) => {
    const values = centre.slice(0, MOST_COLUMNS).map((value) => shorten(value, 4));
    return [String(cluster), String(sizes[cluster]), ...values];
  });
  const ending = `${converged ? 'converged' : 'not converged'} after ${iterations} iterations`;
  const isCut = sizes.length > MOST_CLUSTERS || table.cols > MOST_COLUMNS;
  return [
    `${table.rows} rows in ${sizes.length} clusters; inertia ${shorten(inertia, 5)}; ${ending}`,
    `Columns used: ${listNames(table.columns)}`,
    ...describeReading(table),
    '',
    ...alignRight([header, ...body]),
    ...(isCut ? ['', 'The table is cut short; --json prints everything.'] : []),
  ].join('\n');
}
