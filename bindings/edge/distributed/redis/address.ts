// A Redis URL, taken apart once so that its password goes nowhere but to the server.

import { CentroidalError, messageOf } from '../../../core/runtime/errors.js';

export interface Address {
  host: string;
  port: number;
  db: number;
  username?: string;
  password?: string;
  isEncrypted: boolean;
}

function tryParsing(text: string): Address | undefined {
  try {
    const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text);
    // A bare / ? or # in a password would make its first part pass for the port.
    const isPlain = /^(\/\d{0,9})?$/.test(pathname) && !search && !hash;
    if (!/^rediss?:$/.test(protocol) || !hostname || !isPlain) return undefined;
    return {
      host: hostname.replace(/^\[(.*)\]$/, '$1'),
      port: Number(port || 6379),
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || undefined,
      isEncrypted: protocol === 'rediss:',
    };
  } catch {
    return undefined;
  }
}

/** A rule that, unlike the others, does not quote what it refuses. */
export function parseAddress(value: unknown, name: string): Address {
  const address = typeof value === 'string' ? tryParsing(value) : undefined;
  if (address) return address;
  throw new CentroidalError(
    'INVALID_OPTION',
    `Option ${name} must be a URL that starts with redis:// or rediss://, and has a host. ` +
      'Signs in a password must be percent-encoded.',
  );
}

export function nameOfServer({ host, port }: Address): string {
  return `Redis at ${host}:${port}`;
}

/** Redis quotes the arguments of a command that it does not know, and AUTH can be one. */
export function reasonWithoutPassword({ password }: Address, error: unknown): string {
  const reason = (messageOf(error) || String(Object(error).code)).replace(/, with args.*|\.$/s, '');
  return password ? reason.replaceAll(password, '***') : reason;
}

/** It has no `cause`, since the client's errors carry their commands. */
export function noRedis(address: Address, error: unknown): CentroidalError {
  const reason = reasonWithoutPassword(address, error);
  return new CentroidalError('NO_REDIS', `Cannot use ${nameOfServer(address)}: ${reason}.`);
}

/** For text that may quote a command line. */
export function hideCredentials(text: string): string {
  return text.replace(/(rediss?:\/+).*@/gi, '$1***@');
}
