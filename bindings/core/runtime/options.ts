// Checking an options object against a table of rules.

import { CentroidalError, describe } from './errors.js';
import { helpWithOption } from './names.js';
import type { Progress, Signal } from './scope.js';

/** Returns the value to use for an option, or throws. It is given `undefined` for a missing one. */
export interface Rule<Value> {
  (value: unknown, name: string): Value;
  /** Set by `leftOut`. */
  isLeftOut?: boolean;
  /** Set by `formerly`. */
  formerName?: string;
}

export type Checked<Rules> = {
  [Name in keyof Rules]: Rules[Name] extends Rule<infer Value> ? Value : never;
};

export function invalidOption(name: string, expected: string, value: unknown): CentroidalError {
  const received = value === undefined ? 'it is missing' : `got ${describe(value)}`;
  return new CentroidalError('INVALID_OPTION', `Option ${name} must be ${expected}; ${received}.`);
}

export function rule<Value>(expected: string, accepts: (value: unknown) => boolean): Rule<Value> {
  return (value, name) => {
    if (!accepts(value)) throw invalidOption(name, expected, value);
    return value as Value;
  };
}

export function withDefault<Value>(check: Rule<Value>, fallback: Value): Rule<Value> {
  return (value, name) => (value === undefined ? fallback : check(value, name));
}

export function optional<Value>(check: Rule<Value>): Rule<Value | undefined> {
  return withDefault<Value | undefined>(check, undefined);
}

function describeRange(least: number, most: number): string {
  if (most < Infinity) return ` from ${least} to ${most}`;
  return least > -Infinity ? ` of at least ${least}` : '';
}

export function wholeNumber(least: number, most = Infinity): Rule<number> {
  return rule(
    `a whole number${describeRange(least, most)}`,
    (value) => Number.isSafeInteger(value) && Number(value) >= least && Number(value) <= most,
  );
}

export function realNumber(least: number, most = Infinity): Rule<number> {
  return rule(
    `a finite number${describeRange(least, most)}`,
    (value) => Number.isFinite(value) && Number(value) >= least && Number(value) <= most,
  );
}

export function realAbove(bound: number, most = Infinity): Rule<number> {
  return rule(
    `a finite number above ${bound}${most < Infinity ? ` and up to ${most}` : ''}`,
    (value) => Number.isFinite(value) && Number(value) > bound && Number(value) <= most,
  );
}

/** For an option that other methods take, so that the error can say why this one does not. */
export function leftOut(reason: string): Rule<undefined> {
  const check = (value: unknown, name: string) => {
    if (value === undefined) return value;
    throw new CentroidalError('UNKNOWN_OPTION', `Option ${name} must be left out, as ${reason}.`);
  };
  return Object.assign(check, { isLeftOut: true });
}

/** For an option that was renamed. The former name still works, and the types call it deprecated. */
export function formerly<Value>(formerName: string, check: Rule<Value>): Rule<Value> {
  return Object.assign((value: unknown, name: string) => check(value, name), { formerName });
}

export function anyFunction<Value>(): Rule<Value> {
  return rule('a function', (value) => typeof value === 'function');
}

export function flag(): Rule<boolean> {
  return rule('true or false', (value) => typeof value === 'boolean');
}

export function oneOf<Name extends string>(names: readonly Name[]): Rule<Name> {
  const list = names.map((name) => `'${name}'`).join(', ');
  return rule(`one of ${list}`, (value) => names.includes(value as Name));
}

/** For an option that holds data, which is checked as it is copied. */
export function anyObject<Value>(expected: string): Rule<Value> {
  return rule(expected, (value) => typeof value === 'object' && value !== null);
}

/** The options of every call that runs kernels. */
export function runRules() {
  return {
    threads: optional(wholeNumber(1)),
    onProgress: optional(anyFunction<(progress: Progress) => void>()),
    signal: optional(
      rule<Signal>(
        'an AbortSignal',
        (value) => typeof (value as Signal | null)?.aborted === 'boolean',
      ),
    ),
  };
}

/** A message names the option as the caller wrote it. */
function checkOption(given: Record<string, unknown>, name: string, check: Rule<unknown>): unknown {
  const { formerName } = check;
  const value = given[name];
  const formerValue = formerName && given[formerName];
  if (!formerName || formerValue === undefined) return check(value, name);
  const checked = check(formerValue, formerName);
  if (value === undefined || value === formerValue) return checked;
  throw new CentroidalError(
    'INVALID_OPTION',
    `Option ${formerName} is the former name of ${name}, but they differ: ` +
      `${describe(formerValue)} and ${describe(value)}. Give only ${name}.`,
  );
}

export function checkOptions<Rules extends Record<string, Rule<unknown>>>(
  method: string,
  options: unknown = {},
  rules: Rules,
): Checked<Rules> {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    const example = 'k' in rules ? ' such as { k: 3 }' : '';
    const message = `The options of ${method} must be an object${example}; got ${describe(options)}.`;
    throw new CentroidalError('INVALID_OPTION', message);
  }
  const given = options as Record<string, unknown>;
  for (const name of Object.keys(given)) {
    if (Object.hasOwn(rules, name) || given[name] === undefined) continue;
    if (Object.values(rules).some(({ formerName }) => formerName === name)) continue;
    const taken = Object.keys(rules).filter((other) => !rules[other].isLeftOut);
    const message = `${method} has no option ${describe(name)}. ${helpWithOption(name, taken)}`;
    throw new CentroidalError('UNKNOWN_OPTION', message);
  }
  const checked: Record<string, unknown> = {};
  for (const name in rules) checked[name] = checkOption(given, name, rules[name]);
  return checked as Checked<Rules>;
}
