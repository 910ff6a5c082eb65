import pg from 'pg';
import { afterAll, describe, expect, test } from 'vitest';
import { Certificates, KEY_PASSPHRASE } from '../../support/certificates.js';
import { psql } from '../../support/native-clients.js';
import { queryOnce } from '../../support/postgres-server.js';
import { postgresServers } from '../../support/servers.js';
import { startTlsProxy } from '../../support/tls-proxy.js';
import { createTlsPostgres, PASSWORD, POSTGRES_USES_TLS } from '../../support/tls-servers.js';

const certificates = new Certificates();
const server = await createTlsPostgres(certificates);
afterAll(() => server.destroy());

const proxyTo = (query, own?, host = 'localhost') =>
  startTlsProxy(certificates, `postgres://${host}:${server.address.port}?${query}`, own);
const urlOf = ({ port }, user, query = '', password = PASSWORD) =>
  `postgres://${user}:${encodeURIComponent(password)}@127.0.0.1:${port}/postgres?${query}`;
const usesTls = (proxy, user, query?, password?) => psql(urlOf(proxy, user, query, password), POSTGRES_USES_TLS);

describe('the leg to the database', () => {
  test.each([
    ['sslmode=disable', 'app', 'f'],
    ['sslmode=allow', 'app', 'f'],
    ['sslmode=allow', 'tls_only', 't'],
    ['', 'app', 't'],
    ['sslmode=prefer', 'plain_only', 'f'],
    ['sslmode=require', 'tls_only', 't'],
    ['sslmode=require', 'clear_user', 't'],
    ['sslmode=verify-ca&sslrootcert=ca.crt', 'tls_only', 't'],
    ['sslmode=verify-full&sslrootcert=ca.crt', 'tls_only', 't'],
    ['sslcert=client.crt&sslkey=client.key', 'cert_user', 't'],
    [`sslcert=client.crt&sslkey=locked.key&sslpassword=${KEY_PASSPHRASE}`, 'cert_user', 't'],
    [`sslcert=client.crt&sslkey=client.pk8&sslpassword=${KEY_PASSPHRASE}`, 'cert_user', 't'],
    ['sslcert=client.crt&sslkey=client.der', 'cert_user', 't'],
    ['sslkey=chain.p12&sslmode=verify-full&sslrootcert=ca.crt', 'cert_user', 't'],
    [`sslkey=client.p12&sslpassword=${KEY_PASSPHRASE}`, 'cert_user', 't'],
    ['sslmode=require&ssl_min_protocol_version=TLSv1.3', 'tls_only', 't'],
    [`sslcert=ca.crt&sslidentity=client.p12&sslpassword=${KEY_PASSPHRASE}`, 'cert_user', 't'],
  ])('with "%s", %s logs in from plaintext (TLS: %s) and is recorded', async (query, user, expected) => {
    const proxy = await proxyTo(query);
    expect(await usesTls(proxy, user)).toBe(expected);
    expect(await proxy.sink.waitForStatements(1)).toMatchObject([{ sql: POSTGRES_USES_TLS }]);
    expect(proxy.warnings).toEqual([]);
  });

  test.each([
    ['sslmode=disable', 'tls_only', /pg_hba.conf rejects.*no encryption/],
    ['sslmode=require', 'plain_only', /pg_hba.conf rejects.*SSL encryption/],
    ['sslmode=require', 'cert_user', /requires a valid client certificate/],
    ['sslkey=chain.p12&sslrootcert=other-ca.crt', 'cert_user', /not from a trusted CA/],
    ['sslidentity=chain.p12&sslmode=verify-full', 'cert_user', /not from a trusted CA/],
    ['', 'cert_user', /requires a valid client certificate/],
    ['sslmode=require&sslcert=stranger.crt&sslkey=stranger.key', 'cert_user', /did not accept the client certificate/],
  ])('with "%s", %s is told why not', async (query, user, cause) => {
    expect(await usesTls(await proxyTo(query), user)).toMatch(cause);
  });

  test('prefer falls back when the server turns the client certificate down, as libpq does', async () => {
    expect(await usesTls(await proxyTo('sslcert=stranger.crt&sslkey=stranger.key'), 'app')).toBe('f');
  });

  test.each([
    ['sslmode=verify-ca&sslrootcert=other-ca.crt', /not from a trusted CA.*--upstream-ca/],
    ['sslmode=prefer&sslrootcert=other-ca.crt', /not from a trusted CA/],
    ['sslmode=verify-full', /not from a trusted CA/],
    ['sslmode=require&channel_binding=require', /not from a trusted CA/],
    ['sslmode=verify-full&sslrootcert=ca.crt', /another host name than 127.0.0.1 \(DNS:localhost\).*verify-ca/],
  ])('"%s" fails in a warning and a native error', async (query, cause) => {
    const proxy = await proxyTo(query, undefined, '127.0.0.1');
    expect(proxy.warnings[0]).toMatch(cause);
    expect(await usesTls(proxy, 'app')).toMatch(new RegExp(`FATAL: +perfproxy: .*${cause.source}`));
    expect(proxy.sink.refusals).toEqual([expect.stringMatching(cause)]);
  });

  test('verify-ca does not look at the name', async () => {
    const proxy = await proxyTo('sslmode=verify-ca&sslrootcert=ca.crt', undefined, '127.0.0.1');
    expect(await usesTls(proxy, 'app')).toBe('t');
  });

  test('channel_binding=require is answered with a verified certificate, and says so', async () => {
    const proxy = await proxyTo('sslmode=require&channel_binding=require&sslrootcert=ca.crt');
    expect(proxy.warnings).toEqual([expect.stringMatching(/channel_binding=require cannot be honoured.*verify-full/)]);
    expect(await usesTls(proxy, 'tls_only')).toBe('t');
  });

  test.each([
    ['allow', /^f$/],
    ['prefer', /^f$/],
    ['require', /does not offer TLS/],
    ['verify-full', /does not offer TLS/],
  ])('%s, on a server without TLS, gives %s', async (mode, expected) => {
    const proxy = await startTlsProxy(certificates, `${postgresServers[0].url}?sslmode=${mode}`);
    expect(await usesTls(proxy, 'app')).toMatch(expected);
  });
});

describe('SCRAM', () => {
  test.each([
    [undefined, 'require', 'prefer', /^t$/],
    [undefined, 'require', 'disable', /^t$/],
    [undefined, 'require', 'require', /channel binding required/],
    ['proxy', 'require', 'prefer', /^t$/],
    ['proxy', 'require', 'disable', /^t$/],
    ['proxy', 'require', 'require', /channel binding required/],
    ['server', 'require', 'require', /^t$/],
    ['proxy', 'disable', 'prefer', /^f$/],
    ['proxy', 'disable', 'require', /channel binding.* required/],
  ])('own certificate %s, upstream %s, channel_binding=%s: %s', async (own, mode, binding, expected) => {
    const query = `sslmode=${own ? 'require' : 'disable'}&channel_binding=${binding}`;
    expect(await usesTls(await proxyTo(`sslmode=${mode}`, own), 'app', query)).toMatch(expected);
  });

  test.each([undefined, 'proxy'])("a wrong password gets the server's error (own certificate %s)", async (own) => {
    const output = await usesTls(await proxyTo('sslmode=require', own), 'app', '', 'wrong');
    expect(output).toContain('password authentication failed for user "app"');
  });

  test.each([
    ['accents', 'pa\u0308ss\uFB01'],
    ['invisible', 'soft\u00ADhyphen\u1680space'],
    ['prohibited', '\uFB01\u0007'],
    ['emoji', '\uFB01\u2764\uFE0F\u{1F511}'],
  ])('the proxy prepares a password as the server does: %s', async (user, password) => {
    await queryOnce(server.address.url, `create user ${user} password '${password}'`);
    expect(await usesTls(await proxyTo('sslmode=require', 'proxy'), user, 'sslmode=require', password)).toBe('t');
  });
});

describe('the leg to the client', () => {
  test("a client can verify the proxy's certificate", async () => {
    const query = `sslmode=verify-full&sslrootcert=${certificates.path('ca.crt')}`;
    expect(await usesTls(await proxyTo('', 'proxy'), 'tls_only', query)).toBe('t');
  });

  test.each([
    [undefined, 'sslmode=require', /insisted on TLS.*--tls/],
    ['proxy', `sslmode=verify-ca&sslrootcert=${certificates.path('other-ca.crt')}`, /gave up on TLS.*--tls-cert/],
  ])('the output explains a client that leaves over TLS (own certificate %s)', async (own, query, hint) => {
    const proxy = await proxyTo('', own);
    expect(await usesTls(proxy, 'app', query)).toContain('psql: error');
    await expect.poll(() => proxy.sink.refusals).toEqual([expect.stringMatching(hint)]);
  });

  test('a client may open with TLS directly', async () => {
    const proxy = await proxyTo('sslmode=require', 'proxy');
    const login = { host: '127.0.0.1', port: proxy.port, user: 'tls_only', password: PASSWORD, database: 'postgres' };
    const client = new pg.Client({ ...login, ssl: { ca: certificates.text('ca.crt') }, sslnegotiation: 'direct' });
    await client.connect();
    expect((await client.query(POSTGRES_USES_TLS)).rows).toEqual([{ ssl: true }]);
    await client.end();
  });

  test.each([undefined, 'proxy'])('a clear password stays off a plaintext leg (own certificate %s)', async (own) => {
    const proxy = await proxyTo('sslmode=disable', own);
    expect(await usesTls(proxy, 'clear_user')).toContain('asks for the password in clear');
    expect(await usesTls(proxy, 'clear_user', 'sslmode=disable')).toContain('allow_clear_password');
  });

  test('allow_clear_password lets a plaintext client log in, but not one with TLS', async () => {
    const url = `postgres://localhost:${server.address.port}?sslmode=disable`;
    const proxy = await startTlsProxy(certificates, url, 'proxy', { PERFPROXY_ALLOW_CLEAR_PASSWORD: 'true' });
    expect(await usesTls(proxy, 'clear_user', 'sslmode=disable')).toBe('f');
    expect(await usesTls(proxy, 'clear_user', 'sslmode=require')).toContain('asks for the password in clear');
  });

  test.each([undefined, 'proxy'])('Ctrl-C in psql cancels a statement (own certificate %s)', async (own) => {
    const sql = `select pg_sleep(50), '${own}'`;
    const run = psql(urlOf(await proxyTo('sslmode=require', own), 'tls_only'), sql);
    const sleeping = "select 1 from pg_stat_activity where query = $1 and wait_event = 'PgSleep'";
    await expect.poll(() => queryOnce(server.address.url, sleeping, [sql])).toHaveLength(1);
    run.child.kill('SIGINT');
    expect(await run).toContain('canceling statement due to user request');
  });
});
