import type { Family } from '../../analysis/sql/dialect.js';
import { formatAddress, type Address, type TcpAddress } from '../../proxy/upstream.js';
import { goAddress, type GoForm } from './go-dsn.js';
import type { TlsRequest } from './tls-request.js';

export interface UrlParameter {
  readonly name: string;
  readonly value: string;
  /** As typed, since drivers disagree on how a query is decoded. */
  readonly written: string;
}

/** A database URL, decoded. Plain data, so that it can be passed to another process. */
export interface DatabaseUrl {
  readonly family: Family;
  /** As typed, with any `jdbc:` before it or `+driver` after it. */
  readonly scheme: string;
  readonly goForm?: GoForm;
  readonly user: string | null;
  readonly password: string | null;
  readonly address: Address;
  readonly database: string | null;
  readonly tls: TlsRequest;
  /** Without those that gave the address or asked for TLS. */
  readonly parameters: readonly UrlParameter[];
}

const SECRET_PARAMETER = /pass|pwd|secret|token|key$/i;
const MASK = '***';

export function parameterOf({ parameters }: DatabaseUrl, ...names: readonly string[]): string | null {
  return parameters.findLast(({ name }) => names.includes(name.toLowerCase()))?.value ?? null;
}

/** libpq and JDBC also take these from the query. */
export function loginOf(url: DatabaseUrl): Pick<DatabaseUrl, 'user' | 'password' | 'database'> {
  return {
    user: parameterOf(url, 'user') ?? url.user,
    password: parameterOf(url, 'password') ?? url.password,
    database: parameterOf(url, 'dbname') ?? url.database,
  };
}

/** The same URL with the proxy as its server. */
export function urlThrough(url: DatabaseUrl, proxy: TcpAddress, secrets: 'shown' | 'masked'): string {
  const masked = secrets === 'masked';
  const isBare = url.goForm === 'bare';
  const escape = isBare ? String : encode;
  const password = url.password === null ? '' : `:${masked ? MASK : escape(url.password)}`;
  const login = url.user === null ? '' : `${escape(url.user)}${password}@`;
  const query = url.parameters.map(({ name, written }) =>
    masked && SECRET_PARAMETER.test(name) ? `${name}=${MASK}` : written,
  );
  const path = url.database === null && query.length === 0 && !url.goForm ? '' : `/${escape(url.database ?? '')}`;
  const server = url.goForm ? goAddress(proxy) : formatAddress(proxy);
  return `${isBare ? '' : `${url.scheme}://`}${login}${server}${path}${query.length > 0 ? `?${query.join('&')}` : ''}`;
}

/** Also escapes what a shell would read, so that the URL survives being pasted. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(
    /[!'()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}
