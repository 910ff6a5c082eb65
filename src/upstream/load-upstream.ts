import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import type { Upstream } from '../../proxy/upstream.js';
import {
  certificatesIn,
  readAuthorities,
  readCertificates,
  readKey,
  readPem,
  readRevocationLists,
  readTlsFile,
  secureContextOf,
} from '../tls/tls-files.js';
import { loginOf } from './database-url.js';
import type { NamedUrl } from './resolve-upstreams.js';
import { effectiveMode, SYSTEM_CA } from './tls-request.js';

/** Node trusts only its own list unless it is told of these. */
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

/** Reads the files that the URL's TLS options name. A Unix socket never has TLS. */
export function loadUpstream({ name, url }: NamedUrl): Upstream {
  const { address, tls } = url;
  const password = (url.family === 'mysql' && loginOf(url).password) || undefined;
  const plaintext = { name, address, password, allowsClearPassword: tls.allowsClearPassword };
  const libpqDefault = (file: string): string | undefined =>
    [join(homedir(), '.postgresql', file)].find((path) => url.family === 'postgres' && existsSync(path));
  const ca = tls.ca === SYSTEM_CA ? undefined : (tls.ca ?? libpqDefault('root.crt'));
  const mode = effectiveMode(tls, ca !== undefined);
  if ('path' in address || mode === 'disable') return plaintext;

  // JDBC's `sslkey` may be a whole identity.
  const pfx = tls.pfx ?? (/\.(?:p12|pfx)$/i.test(tls.key ?? '') ? tls.key : undefined);
  const key = tls.key ?? libpqDefault('postgresql.key');
  const cert = pfx ? undefined : (tls.cert ?? (key && libpqDefault('postgresql.crt')));
  const verifies = mode === 'verify-ca' || mode === 'verify-full';
  const trusted = !verifies ? [] : ca === undefined ? systemCertificates() : readAuthorities(ca);
  const context = secureContextOf(`the client certificate ${cert ?? pfx ?? ''}`, {
    ca: trusted,
    crl: tls.crl && readRevocationLists(tls.crl),
    cert: cert && readCertificates(cert, 'the client certificate'),
    key: cert && readKey(key ?? cert, "the client certificate's key", tls.passphrase),
    pfx: pfx && readTlsFile(pfx, 'the client identity'),
    passphrase: tls.passphrase,
    minVersion: tls.needsTls13 ? 'TLSv1.3' : undefined,
  });
  const authorities = verifies && pfx ? certificatesIn(trusted) : undefined;
  return { ...plaintext, tls: { mode, context, authorities, needsTls13: tls.needsTls13, direct: tls.direct ?? false } };
}

function systemCertificates(): string[] {
  const { SSL_CERT_FILE: chosen, NODE_EXTRA_CA_CERTS: extra } = process.env;
  const files = [chosen ?? SYSTEM_BUNDLES.find((path) => existsSync(path)), extra];
  return [...rootCertificates, ...files.flatMap((path) => (path && existsSync(path) ? readPem(path, 'the CAs') : []))];
}
