import { unescape } from 'node:querystring';
import { kitForScheme, SUPPORTED_SCHEMES } from '../engines/kits.js';
import { PerfproxyError } from '../errors.js';
import type { DatabaseUrl } from './database-url.js';
import { readTlsAsDriver } from './driver-habits.js';
import { urlOfGoDsn } from './go-dsn.js';
import { HOST_AND_PORT, splitUrl, unquoted } from './split-url.js';

const ADDRESS_PARAMETERS = new Set(['host', 'hostaddr', 'port', 'socket', 'socketpath', 'unix_socket']);
const EXAMPLE = 'postgres://user:password@127.0.0.1:5432/database';

/**
 * `source` says where the text came from. Errors name that, and never quote the text, which may hold a password.
 */
export function parseDatabaseUrl(text: string, source: string): DatabaseUrl {
  const refuse = (problem: string): PerfproxyError => new PerfproxyError('BAD_URL', `${source} ${problem}.`);
  const dsn = urlOfGoDsn(unquoted(text));
  const parts = splitUrl(dsn?.url ?? text, refuse);
  if (!parts) throw refuse(`is not a database URL. Write it like ${EXAMPLE}`);
  const { scheme, schemeName, user, password, authority, path: database, parameters } = parts;
  const kit = kitForScheme(schemeName);
  if (!kit) throw refuse(`has the scheme "${schemeName}". perfproxy takes ${SUPPORTED_SCHEMES.join(', ')}`);

  const given = (...names: string[]): string | undefined =>
    parameters.findLast((item) => names.includes(item.name.toLowerCase()))?.value;

  if ((given('host') ?? authority).includes(',')) throw refuse('names several hosts. Give perfproxy one of them');
  const match = HOST_AND_PORT.exec(authority);
  if (!match)
    throw refuse(`has a malformed host or port. Write it like ${EXAMPLE}, with an IPv6 address in [brackets]`);
  // SQLAlchemy's form.
  const [, givenHost = given('host'), givenPort] = /^([^:/]+):(\d+)$/.exec(given('host') ?? '') ?? [];
  const port = given('port') || givenPort || match[3] || String(kit.serverPort);
  if (!/^\d+$/.test(port) || Number(port) < 1 || Number(port) > 65_535) throw refuse('has a port outside 1 to 65535');
  const host =
    given('socket', 'socketpath', 'unix_socket') ||
    givenHost ||
    given('hostaddr') ||
    unescape(match[1] ?? match[2] ?? '');

  const { tls, others } = readTlsAsDriver(scheme, parameters, refuse);

  return {
    family: kit.family,
    scheme,
    goForm: dsn?.form,
    user: user === null ? null : unescape(user),
    password: password === null ? null : unescape(password),
    address: kit.addressOf(host, Number(port)),
    database: database ? unescape(database) : null,
    tls,
    parameters: others.filter((item) => !ADDRESS_PARAMETERS.has(item.name.toLowerCase())),
  };
}

/** Null for text that is no URL of a supported database. */
export function tryParseDatabaseUrl(text: string): DatabaseUrl | null {
  try {
    return parseDatabaseUrl(text, '');
  } catch {
    return null;
  }
}
