/** Where a URL shows which driver it is for, what that driver means by it and needs in return. */

import { demandsTls } from '../../proxy/upstream.js';
import type { UrlParameter } from './database-url.js';
import { readTlsParameters } from './tls-parameters.js';
import { strictest, type TlsRequest } from './tls-request.js';

/** These drivers verify the certificate and its name once TLS is merely switched on. */
const VERIFYING_SCHEME = /^jdbc:(?:postgresql|mariadb)$/i;
const TLS_SWITCH = /^(?:use)?ssl=(?:true)?$/i;
const OWN_CHOICE = /^(?:sslmode=|sslfactory=.*NonValidating|trustServerCertificate=true)/i;
/** All but these two check the certificate in their own way, whatever the mode. */
const VERIFYING_FACTORY = /^sslfactory=(?!$|.*(?:NonValidating|LibPQFactory))/i;
const ANY_NAME = /^disableSslHostnameVerification=true$/i;

/** These drivers refuse a sha2 login without TLS, unless they may fetch a key. mysql2 is known by its JSON. */
const KEY_SHY_SCHEME = /^jdbc:(?:mysql|mariadb)$/i;
const FETCH_KEY: UrlParameter = {
  name: 'allowPublicKeyRetrieval',
  value: 'true',
  written: 'allowPublicKeyRetrieval=true',
};

export function readTlsAsDriver(
  scheme: string,
  parameters: readonly UrlParameter[],
  refuse: (problem: string) => Error,
): { tls: TlsRequest; others: UrlParameter[] } {
  const { tls, others } = readTlsParameters(parameters, refuse);
  const has = (pattern: RegExp): boolean => parameters.some(({ name, value }) => pattern.test(`${name}=${value}`));
  const verifies = VERIFYING_SCHEME.test(scheme) && has(TLS_SWITCH) && !has(OWN_CHOICE);
  const usual = !verifies ? tls.mode : has(ANY_NAME) ? 'verify-ca' : 'verify-full';
  const mode = usual !== 'disable' && has(VERIFYING_FACTORY) ? strictest('verify-ca', usual) : usual;

  // With TLS to the database, the key that is fetched is the proxy's own.
  const isKeyShy = KEY_SHY_SCHEME.test(scheme) || (/^(?:mysql|mariadb)$/i.test(scheme) && has(/^ssl=\{/));
  if (isKeyShy && demandsTls(mode) && !has(/^allowPublicKeyRetrieval=/i)) others.push(FETCH_KEY);
  return { tls: mode ? { ...tls, mode } : tls, others };
}
