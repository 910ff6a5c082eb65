/** The many ways in which drivers spell TLS in a URL. */

import { TLS_MODES, type TlsMode } from '../../proxy/upstream.js';
import { parseJsonObject } from '../json-object.js';
import { strictest, type TlsRequest } from './tls-request.js';

interface Parameter {
  readonly name: string;
  readonly value: string;
}

/** Keys and values are compared in lower case, without `-` and `_`. */
const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');

const IS_ABOUT_TLS =
  /^(?:ssl|tls|(?:use|require)ssl|serversslcert|channelbinding|uselibpqcompat|verifyservercertificate|trustservercertificate|disablesslhostnameverification|enabled(?:tls|ssl)|(?:trust|client)certificatekeystore)/;
const PINS_FINGERPRINT = /^(?:ssl|tls)(?:peer)?fp(?:list)?$/;
const LISTS_VERSIONS = /^(?:tlsversions?|sslminprotocolversion|enabled(?:tls|ssl)protocol(?:s|suites))$/;
const TEXT_FIELDS = new Map<string, 'ca' | 'crl' | 'cert' | 'key' | 'pfx' | 'passphrase'>([
  ['sslrootcert', 'ca'],
  ['sslca', 'ca'],
  ['sslcapath', 'ca'],
  ['serversslcert', 'ca'],
  ['sslcrl', 'crl'],
  ['sslcrlpath', 'crl'],
  ['sslcrldir', 'crl'],
  ['sslcert', 'cert'],
  ['sslkey', 'key'],
  ['sslidentity', 'pfx'],
  ['sslpassword', 'passphrase'],
]);
const MODES = new Map<string, TlsMode>([
  ...TLS_MODES.map((mode): [string, TlsMode] => [plain(mode), mode]),
  ['disabled', 'disable'],
  ['none', 'disable'],
  ['preferred', 'prefer'],
  ['required', 'require'],
  ['noverify', 'require'],
  ['skipverify', 'require'],
  ['trust', 'require'],
  ['acceptinvalidcerts', 'require'],
  ['verifyidentity', 'verify-full'],
  ['strict', 'verify-full'],
  ['amazon rds', 'verify-ca'],
]);
/** What a key asks for when it is on and when it is off. Each also takes the name of a mode. */
const SWITCHES = new Map<string, readonly [TlsMode, TlsMode | null]>([
  ['sslmode', ['require', 'disable']],
  ['sslaccept', ['require', null]],
  ['ssl', ['require', 'disable']],
  ['usessl', ['require', 'disable']],
  ['ssldisabled', ['disable', null]],
  ['requiressl', ['require', null]],
  ['tls', ['verify-full', 'disable']],
  ['verifyservercertificate', ['verify-ca', null]],
  ['sslverifycert', ['verify-ca', null]],
  ['sslverifyidentity', ['verify-full', null]],
  ['sslverifyservercert', ['verify-full', null]],
  ['sslcheckhostname', ['verify-full', null]],
]);

/**
 * `others` are the parameters that the application's URL keeps. One that turns TLS off is among them, since some
 * drivers demand TLS unless they are told so. Where parameters disagree, the strictest wins.
 */
export function readTlsParameters<P extends Parameter>(
  parameters: readonly P[],
  refuse: (problem: string) => Error,
): { tls: TlsRequest; others: P[] } {
  const tls: { -readonly [Key in keyof TlsRequest]: TlsRequest[Key] } = {};
  const others: P[] = [];
  for (const parameter of parameters) {
    const key = plain(parameter.name);
    const value = plain(parameter.value);
    if (key === 'gssencmode' && value === 'require')
      throw refuse('demands GSSAPI encryption, which perfproxy lacks. Use TLS');
    if (PINS_FINGERPRINT.test(key) && value)
      throw refuse(
        `pins a fingerprint in ${parameter.name}, which perfproxy cannot check. Name the CA with ssl-ca=FILE`,
      );
    const field = TEXT_FIELDS.get(key);
    const mode = modeOf(parameter, refuse);
    if (field && value) tls[field] = parameter.value;
    if (mode) tls.mode = strictest(mode, tls.mode);
    if (LISTS_VERSIONS.test(key) && /^\W*tlsv?1\.3\W*$/.test(value)) tls.needsTls13 = true;
    if (key === 'sslnegotiation' && value === 'direct') tls.direct = true;
    if (key === 'channelbinding' && value === 'require') tls.bindingRequired = true;
    if (!IS_ABOUT_TLS.test(key) || mode === 'disable') others.push(parameter);
  }
  return { tls, others };
}

function modeOf({ name, value }: Parameter, refuse: (problem: string) => Error): TlsMode | null {
  const [on, off] = SWITCHES.get(plain(name)) ?? [];
  if (!on || value === '') return null;
  if (/^(?:true|1|yes|on)$/i.test(value)) return on;
  if (/^(?:false|0|no|off)$/i.test(value)) return off ?? null;
  // mysql2 takes its options as JSON, and verifies unless told not to.
  const options = parseJsonObject(value);
  if (options)
    return options.rejectUnauthorized === false ? 'require' : options.verifyIdentity ? 'verify-full' : 'verify-ca';
  const mode = MODES.get(plain(value).replace('+', ' '));
  if (!mode)
    throw refuse(
      `has an unknown value for ${name}. Use one of ${TLS_MODES.join(', ')}, and name a CA with --upstream-ca`,
    );
  return mode;
}
