import { expect, test } from 'vitest';
import { loadProject } from '../../../src/config/project.js';
import { urlThrough } from '../../../src/upstream/database-url.js';
import { parseDatabaseUrl } from '../../../src/upstream/parse-url.js';
import { resolveUpstreams } from '../../../src/upstream/resolve-upstreams.js';
import { effectiveMode } from '../../../src/upstream/tls-request.js';
import { scratchFolder } from '../config/scratch-folder.js';

const parse = (text) => parseDatabaseUrl(text, 'The URL');
const queryHandedOut = (url) => urlThrough(url, { host: '127.0.0.1', port: 1 }, 'shown').split('?')[1] ?? '';

const SPELLINGS = {
  disable: 'sslmode=disable ssl-mode=DISABLED SslMode=None ssl=false ssl=0 useSSL=false tls=false ssl_disabled=True',
  allow: 'sslmode=allow',
  prefer: 'sslmode=prefer sslMode=PREFERRED tls=preferred',
  require: `sslmode=require ssl-mode=REQUIRED sslmode=no-verify sslMode=trust tls=skip-verify ssl=true ssl=1 ssl=require
    useSSL=true requireSSL=true sslaccept=accept_invalid_certs ssl={"rejectUnauthorized":false} ssl=false&sslmode=require`,
  'verify-ca': `sslmode=verify-ca ssl_mode=VERIFY_CA SslMode=VerifyCA verifyServerCertificate=true ssl_verify_cert=true
    ssl={"rejectUnauthorized":true} ssl=Amazon%20RDS ssl=Amazon+RDS`,
  'verify-full': `sslmode=verify-full ssl-mode=VERIFY_IDENTITY sslaccept=strict tls=true ssl_verify_identity=true
    ssl-verify-server-cert=1 ssl_check_hostname=true ssl={"verifyIdentity":true} sslmode=verify-full&ssl=true`,
};

test.each(Object.entries(SPELLINGS).flatMap(([mode, list]) => list.split(/\s+/).map((query) => [query, mode])))(
  '%s means %s',
  (query, mode) => expect(parse(`mysql://db/app?${query}`).tls).toEqual({ mode }),
);

test.each(SPELLINGS.disable.split(' '))('%s stays in the URL that is handed out', (query) => {
  expect(queryHandedOut(parse(`mysql://db/app?${query}`))).toBe(query);
});

test.each([
  ['sslrootcert=a', { ca: 'a' }],
  ['ssl-ca=a', { ca: 'a' }],
  ['serverSslCert=a', { ca: 'a' }],
  ['ssl-capath=a', { ca: 'a' }],
  ['sslcrl=a', { crl: 'a' }],
  ['sslcrldir=a', { crl: 'a' }],
  ['tls-version=TLSv1.3', { needsTls13: true }],
  ['tls_versions=["TLSv1.3"]', { needsTls13: true }],
  ['ssl_min_protocol_version=TLSv1.3', { needsTls13: true }],
  ['ssl_cert=a&ssl_key=b', { cert: 'a', key: 'b' }],
  ['sslidentity=a&sslpassword=B_c', { pfx: 'a', passphrase: 'B_c' }],
  ['sslnegotiation=direct', { direct: true }],
  ['channelBinding=require', { bindingRequired: true }],
  ['requireSSL=false&verifyServerCertificate=false&trustServerCertificate=true&sslrootcert=&sslmode=', {}],
  ['uselibpqcompat=true&sslsni=1&enabledTLSProtocols=TLSv1.2,TLSv1.3&trustCertificateKeyStoreUrl=file:a', {}],
])('%s asks for %j, and is removed', (query, tls) => {
  const url = parse(`postgres://db/app?a=1&${query}`);
  expect([url.tls, queryHandedOut(url)]).toEqual([tls, 'a=1']);
});

test.each([
  ['postgresql://u:p@ep-a-1.eu.aws.neon.tech/db?sslmode=require&channel_binding=require', 'verify-full', ''],
  ['postgres://u:p@ep-a.neon.tech/db?sslmode=require&options=endpoint%3Dep-a', 'require', 'options=endpoint%3Dep-a'],
  ['postgres://postgres.ref:p@aws-0-eu.pooler.supabase.com:6543/postgres?pgbouncer=true', 'prefer', 'pgbouncer=true'],
  ['mysql://u:p@aws.connect.psdb.cloud/db?sslaccept=strict', 'verify-full', ''],
  [
    'mysql://u:p@aws.connect.psdb.cloud/db?ssl={"rejectUnauthorized":true}',
    'verify-full',
    'allowPublicKeyRetrieval=true',
  ],
  ['mysql://avnadmin:p@a.aivencloud.com:12691/defaultdb?ssl-mode=REQUIRED', 'require', ''],
  ['jdbc:mysql://db/app?sslMode=VERIFY_IDENTITY', 'verify-full', 'allowPublicKeyRetrieval=true'],
  ['jdbc:mysql://db/app?useSSL=true&allowPublicKeyRetrieval=false', 'require', 'allowPublicKeyRetrieval=false'],
  ['jdbc:mysql://db/app?useSSL=false', 'disable', 'useSSL=false'],
  ['jdbc:mariadb://db/app?useSsl=true', 'verify-full', 'allowPublicKeyRetrieval=true'],
  ['jdbc:postgresql://db/app?user=u&ssl=true', 'verify-full', 'user=u'],
  ['jdbc:postgresql://db/app?ssl=true&sslmode=require', 'require', ''],
  ['jdbc:postgresql://db/app?ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory', 'require', ''],
  ['jdbc:postgresql://db/app?sslmode=require&sslfactory=org.postgresql.ssl.DefaultJavaSSLFactory', 'verify-full', ''],
])('%s is %s, and keeps "%s"', (text, mode, kept) => {
  const url = parse(text);
  expect([effectiveMode(url.tls, false), queryHandedOut(url)]).toEqual([mode, kept]);
});

test.each([
  ['sslmode=verify', 'unknown value for sslmode'],
  ['tls=custom', 'unknown value for tls'],
  ['gssencmode=require', 'GSSAPI'],
  ['ssl-fp=00:11', 'pins a fingerprint in ssl-fp'],
])('%s is refused', (query, cause) => {
  expect(() => parse(`postgres://db/app?${query}`)).toThrow(cause);
});

test.each([
  ['', { PGSSLMODE: 'require' }, { mode: 'require' }],
  ['sslmode=disable', { PGSSLMODE: 'require' }, { mode: 'disable' }],
  ['', { PGSSLMODE: 'verify-full', PGREQUIRESSL: '1', DB_SSLMODE: 'prefer' }, { mode: 'verify-full' }],
  ['sslcert=root.pem', {}, { ca: expect.stringMatching(/prisma\/root.pem$/), cert: undefined }],
])('"%s" with %j asks for %j', async (query, env, tls) => {
  const project = await loadProject({ cwd: scratchFolder({ 'prisma/root.pem': '' }), env });
  expect(await resolveUpstreams(project, `postgres://db/app?${query}`)).toMatchObject([{ url: { tls } }]);
});

test("MariaDB's JDBC driver checks only the CA when it is told to", () => {
  const url = parse('jdbc:mariadb://db/app?useSsl=true&serverSslCert=a&disableSslHostnameVerification=true');
  expect([effectiveMode(url.tls, true), queryHandedOut(url)]).toEqual(['verify-ca', 'allowPublicKeyRetrieval=true']);
});
