/** Go's MySQL driver takes `user:password@tcp(host:port)/database`, and escapes nothing before the database. */

import { formatAddress, type TcpAddress } from '../../proxy/upstream.js';

/** With a scheme, it is golang-migrate's form, whose login is escaped as in any URL. */
const DSN = /^(mysql:\/\/)?(?:(.*)@)?(tcp[46]?|unix)\(([^()]*)\)(\/.*)?$/s;

export type GoForm = 'bare' | 'with-scheme';

/** Null for text of another form. */
export function urlOfGoDsn(text: string): { url: string; form: GoForm } | null {
  const [, scheme, login, network, address = '', rest = '/'] = DSN.exec(text) ?? [];
  if (network === undefined || (!scheme && /^(?:jdbc:)?[\w+]+:\/\//.test(text))) return null;
  const escaped = scheme ? login : login?.replace(/[%@/?#]/g, encodeURIComponent);
  const host = network === 'unix' ? encodeURIComponent(address) : address;
  return { url: `mysql://${escaped ? `${escaped}@` : ''}${host}${rest}`, form: scheme ? 'with-scheme' : 'bare' };
}

export function goAddress(address: TcpAddress): string {
  return `tcp(${formatAddress(address)})`;
}
