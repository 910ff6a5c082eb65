import type { X509Certificate } from 'node:crypto';
import type { SecureContext } from 'node:tls';

export interface TcpAddress {
  readonly host: string;
  readonly port: number;
}

export type Address = TcpAddress | { readonly path: string };

/** libpq's modes, weakest first. They mean the same on every engine. */
export const TLS_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
export type TlsMode = (typeof TLS_MODES)[number];

export interface UpstreamTls {
  readonly mode: Exclude<TlsMode, 'disable'>;
  /** The trusted CAs, and the client certificate if there is one. */
  readonly context: SecureContext;
  /** The CAs that were meant, where `context` trusts more: Node adds those that come with a PKCS #12 identity. */
  readonly authorities?: readonly X509Certificate[];
  readonly needsTls13?: boolean;
  /** Postgres only: open with TLS itself instead of asking for it. */
  readonly direct: boolean;
}

/** A database server to forward to. Clients log in for themselves. */
export interface Upstream {
  readonly name: string;
  readonly address: Address;
  /** Absent for plaintext, and for a Unix socket. */
  readonly tls?: UpstreamTls;
  /** The URL's. It is sent only for a MySQL client that has proved that it is its own. */
  readonly password?: string;
  /** The user's word that a password which a client sends in clear over plaintext may go on in that way. */
  readonly allowsClearPassword?: boolean;
}

export function formatAddress(address: Address): string {
  if ('path' in address) return address.path;
  return `${address.host.includes(':') ? `[${address.host}]` : address.host}:${address.port}`;
}

/** For a leg to the server that has no TLS. A client that has TLS believes its password safe, so it is never exposed. */
export function mayCarryClearPassword({ address, allowsClearPassword }: Upstream, clientHasTls: boolean): boolean {
  return 'path' in address || (allowsClearPassword === true && !clientHasTls);
}

export function demandsTls(mode: TlsMode | undefined): boolean {
  return mode !== undefined && TLS_MODES.indexOf(mode) >= TLS_MODES.indexOf('require');
}
