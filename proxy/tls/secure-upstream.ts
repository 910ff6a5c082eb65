import { isIP, type Socket } from 'node:net';
import {
  checkServerIdentity,
  connect,
  type DetailedPeerCertificate,
  type PeerCertificate,
  type TLSSocket,
} from 'node:tls';
import { TlsFailure } from '../connect-failure.js';
import { CONNECT_TIMEOUT_MS, HANDSHAKE_TIMEOUT_MS } from '../limits.js';
import { readBytes } from '../read-bytes.js';
import { formatAddress, type Address, type UpstreamTls } from '../upstream.js';
import { leadsTo } from './leads-to.js';

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(?:GET_ISSUER|VERIFY)|CERT_UNTRUSTED|CERT_SIGNATURE_FAILURE|INVALID_CA/;
const CERTIFICATE_REFUSED =
  'it did not accept the client certificate. Give one that it trusts with sslcert=FILE and sslkey=FILE in the URL';

type HandshakeError = NodeJS.ErrnoException & { readonly cert?: PeerCertificate };

/** Starts TLS on a connection to the database, and verifies its certificate as far as the mode asks. */
export function secureUpstream(
  socket: Socket,
  address: Address,
  { mode, context, authorities }: UpstreamTls,
  protocols?: string[],
): Promise<TLSSocket> {
  const host = 'host' in address ? address.host : 'localhost';
  return new Promise((resolve, reject) => {
    const fail = (cause: string): void => {
      clearTimeout(timer);
      socket.destroy();
      reject(new TlsFailure(`no TLS with the database at ${formatAddress(address)}: ${cause}`));
    };
    const timer = setTimeout(fail, CONNECT_TIMEOUT_MS, `no answer in ${CONNECT_TIMEOUT_MS / 1000} s`);
    // They would be taken for data that TLS had protected.
    if (socket.readableLength > 0) return fail('it sent unencrypted bytes after agreeing to TLS');

    const secure = connect({
      socket,
      secureContext: context,
      // Hosted databases route by this name, which must not be an IP address.
      servername: isIP(host) ? undefined : host,
      ALPNProtocols: protocols,
      rejectUnauthorized: mode === 'verify-ca' || mode === 'verify-full',
      checkServerIdentity(_, certificate) {
        if (authorities && !leadsTo(certificate as DetailedPeerCertificate, authorities))
          return Object.assign(new Error("only the client's identity vouches for it"), { code: 'CERT_UNTRUSTED' });
        return mode === 'verify-full' ? checkServerIdentity(host, certificate) : undefined;
      },
    });
    secure.on('error', (error: HandshakeError) => fail(causeOf(error, host)));
    secure.once('secureConnect', () => {
      clearTimeout(timer);
      resolve(secure);
    });
  });
}

export function tlsNotOffered(address: Address): TlsFailure {
  return new TlsFailure(
    `the database at ${formatAddress(address)} does not offer TLS, which was demanded. ` +
      "Turn it on there, or accept plaintext: name no CA, and put sslmode=prefer in place of the URL's TLS options",
  );
}

/** Waits for the answer to a login. TLS 1.3 lets a server turn down a client's certificate as late as this. */
export async function confirmTls(server: Socket, address: Address): Promise<void> {
  try {
    server.unshift(await readBytes(server, 1, HANDSHAKE_TIMEOUT_MS));
  } catch (error) {
    if (!server.destroyed && !server.readableEnded) throw error;
    // Its alert is often lost in the reset that follows.
    throw new TlsFailure(
      `no TLS with the database at ${formatAddress(address)}: it hung up after the handshake, most likely because ${CERTIFICATE_REFUSED}`,
    );
  }
}

function causeOf({ code = '', message, cert }: HandshakeError, host: string): string {
  if (UNTRUSTED.test(code)) {
    return `its certificate is not from a trusted CA (${message}). Name the CA that signed it with --upstream-ca FILE, or sslrootcert=FILE in the URL`;
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    const names = cert?.subjectaltname ?? cert?.subject.CN?.toString();
    return `its certificate is for another host name than ${host}${names ? ` (${names})` : ''}. Use a name that it has, or put sslmode=verify-ca in place of the URL's TLS mode`;
  }
  if (code.startsWith('CERT_')) {
    return `${message}. Renew it, or skip verification: name no CA, and put sslmode=require in place of the URL's TLS options`;
  }
  if (/ALERT_(?:\w*CERTIFICATE|UNKNOWN_CA)/.test(code)) {
    return CERTIFICATE_REFUSED;
  }
  if (/PROTOCOL_VERSION|UNSUPPORTED_PROTOCOL/.test(code)) {
    return 'its TLS is older than 1.2, or than the version that the URL asks for. Turn a newer one on there';
  }
  return `the handshake failed (${code || message})`;
}
