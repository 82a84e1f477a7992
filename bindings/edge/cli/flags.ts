// Flags that the commands share, and the parsers of their values.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { FORMATS, type ReadOptions } from '../io/table.js';
import { CentroidalError } from '../../core/runtime/errors.js';

export type ReadFlags = Omit<ReadOptions, 'name' | 'signal'>;

export interface FitFlags extends ReadFlags {
  standardize?: boolean;
  option?: Record<string, unknown>;
  seed?: number;
  threads?: number;
  json?: boolean;
}

export const FILE_HELP = 'a table, an array or text, gzipped or not; - reads standard input';

export function badUsage(message: string): CentroidalError {
  return new CentroidalError('INVALID_OPTION', message);
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^-?\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    const range = least > -Infinity ? ` of at least ${least}` : '';
    throw new InvalidArgumentError(`Expected a whole number${range}.`);
  };
}

/** A number, numbers with commas between them, JSON, or else the text itself. */
export function parseValue(text: string): unknown {
  const numbers = text.split(',').map((part) => (part.trim() ? Number(part) : NaN));
  if (!numbers.includes(NaN)) return numbers.length > 1 ? numbers : numbers[0];
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function addSetting(text: string, earlier: object = {}): object {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Expected NAME=VALUE, such as maxIterations=50.');
  const camelCase = name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  return { ...earlier, [camelCase]: parseValue(value) };
}

/** A name that holds a comma is written in double quotes. */
function parseNames(text: string): string[] {
  const names = text.match(/\s*"[^"]*"\s*(?=,|$)|[^,]+/g) ?? [];
  return names.map((name) => name.trim().replace(/^"(.*)"$/s, '$1'));
}

export function addReadFlags(command: Command): Command {
  const tab = (text: string) => (text === 'tab' || text === '\\t' ? '\t' : text);
  const sheet = (text: string) => (/^\d+$/.test(text) ? Number(text) : text);
  const missing = new Option('--missing <how>', 'what to do about empty or bad cells');
  return command
    .optionsGroup('Reading (detected unless given):')
    .option('--columns <a,b>', 'the columns to use, by name', parseNames)
    .addOption(missing.choices(['drop', 'mean']))
    .addOption(new Option('--format <name>', "the file's format").choices(FORMATS))
    .option('--header', 'the first row has the names of the columns')
    .option('--no-header', 'the first row is data')
    .option('--delimiter <character>', 'what stands between cells, or "tab"', tab)
    .option('--decimal <mark>', 'the decimal mark: . or ,')
    .option('--encoding <name>', 'such as windows-1251 or shift_jis')
    .option('--sheet <name>', "a workbook's sheet, by name or counted from 1", sheet)
    .option('--max-bytes <n>', 'the most bytes to read, after decompression', wholeNumber(1))
    .optionsGroup('Options:');
}

export function readOptionsOf(flags: ReadFlags): ReadOptions {
  const { columns, missing, format, header, delimiter, decimal, encoding, sheet, maxBytes } = flags;
  return { columns, missing, format, header, delimiter, decimal, encoding, sheet, maxBytes };
}

export function addThreadsFlag(command: Command): Command {
  const help = 'the most threads to use (default: all cores)';
  return command.option('--threads <n>', help, wholeNumber(1));
}

export function addFitFlags(command: Command): Command {
  const seedHelp = 'the same seed gives the same result (default: 0)';
  command
    .option('--option <name=value>', 'any other option of the method; repeatable', addSetting)
    .option('--standardize', 'scale each column to mean 0 and standard deviation 1')
    .option('--seed <n>', seedHelp, wholeNumber(-Infinity));
  return addThreadsFlag(command);
}

/** The options for a library call. A flag of its own wins over --option. */
export function optionsOf({ option, seed, threads }: FitFlags, own: object) {
  const given = Object.entries({ ...own, seed, threads }).filter(([, it]) => it !== undefined);
  return { ...option, ...Object.fromEntries(given) } as Record<string, unknown>;
}

/** The readers' advice names their options, which are flags here. */
export function withFlagNames(message: string): string {
  const name = '(columns|missing|format|header|delimiter|decimal|encoding|sheet|maxBytes)';
  const flag = (option: string) =>
    option === 'header' ? '--header or --no-header' : `--${option.replace('B', '-b')}`;
  const mention = new RegExp(`\\b[Oo]ptions? ${name}\\b(?: and ${name}\\b)?`, 'g');
  return message.replace(
    mention,
    (_, one, other) => flag(one) + (other ? ` and ${flag(other)}` : ''),
  );
}
