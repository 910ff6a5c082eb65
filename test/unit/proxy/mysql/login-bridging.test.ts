import { connect } from 'node:net';
import mysql from 'mysql2/promise';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ClearPasswordGuard } from '../../../../proxy/mysql/clear-password-guard.js';
import { encodePacket } from '../../../../proxy/mysql/packet.js';
import { urlThrough } from '../../../../src/upstream/database-url.js';
import { parseDatabaseUrl } from '../../../../src/upstream/parse-url.js';
import { Certificates } from '../../../support/certificates.js';
import { SHA2_PASSWORD, SHA2_PUBLIC_KEY, startSha2Server } from '../../../support/sha2-server.js';
import { startTlsProxy } from '../../../support/tls-proxy.js';

const certificates = new Certificates();
const ALLOWED = { PERFPROXY_ALLOW_CLEAR_PASSWORD: 'true' };
const LOGIN = { user: 'app', password: SHA2_PASSWORD, database: 'shop' };

async function setUp(script, clientLeg, serverLeg, variables = {}) {
  const server = await startSha2Server(certificates, script);
  const url = `mysql://127.0.0.1:${server.port}?ssl=${serverLeg === 'TLS'}`;
  const proxy = await startTlsProxy(certificates, url, clientLeg === 'TLS' ? 'proxy' : undefined, variables);
  const fromProxy = [];
  const logIn = async (options = {}) => {
    const stream = connect(proxy.port, '127.0.0.1');
    onTestFinished(() => void stream.destroy());
    const ssl = clientLeg === 'TLS' ? { ca: certificates.text('ca.crt') } : undefined;
    const connecting = mysql.createConnection({ ...LOGIN, stream, ssl, allowPublicKeyRetrieval: true, ...options });
    if (!ssl) stream.on('data', (chunk) => fromProxy.push(chunk));
    return (await connecting).on('error', () => undefined);
  };
  return { proxy, logIn, plaintext: () => Buffer.concat([...server.plaintext, ...fromProxy]).toString('latin1') };
}

describe.each([
  ['plaintext', 'TLS'],
  ['TLS', 'plaintext'],
  ['TLS', 'TLS'],
  ['plaintext', 'plaintext'],
])('a %s client and a %s upstream', (clientLeg, serverLeg) => {
  test.each([
    { plugin: 'caching_sha2_password' },
    { plugin: 'caching_sha2_password', switches: true },
    { plugin: 'caching_sha2_password', cached: true },
    { plugin: 'sha256_password' },
    { plugin: 'sha256_password', switches: true },
  ])('%j logs in and changes user, with no password in plaintext', async (script) => {
    const { proxy, logIn, plaintext } = await setUp(script, clientLeg, serverLeg);
    const connection = await logIn();
    await connection.query('do 1');
    await connection.changeUser({ ...LOGIN, user: 'second' });
    await connection.query('do 2');
    expect(await proxy.sink.waitForStatements(2)).toMatchObject([{ sql: 'do 1' }, { sql: 'do 2' }]);
    expect(plaintext()).not.toContain(SHA2_PASSWORD);
  });

  test.each(['caching_sha2_password', 'sha256_password'])('%s denies a wrong password', async (plugin) => {
    const { logIn } = await setUp({ plugin }, clientLeg, serverLeg);
    await expect(logIn({ password: 'wrong' })).rejects.toMatchObject({ errno: 1045 });
  });
});

describe.each([
  { switches: false },
  { switches: true },
  { switches: false, lacksTls: true },
  { switches: true, lacksTls: true },
])('a clear password that a server with %j asks for', (traits) => {
  test.each([
    ['plaintext', {}, /asks for the password in clear.*allow_clear_password/],
    ['TLS', {}, /asks for the password in clear.*in the URL$/],
    ['TLS', ALLOWED, /asks for the password in clear.*in the URL$/],
  ])('from a %s client stays off a plaintext leg, with %j', async (clientLeg, variables, refusal) => {
    const script = { plugin: 'mysql_clear_password', ...traits };
    const { logIn, plaintext } = await setUp(script, clientLeg, 'plaintext', variables);
    await expect(logIn({ enableCleartextPlugin: true })).rejects.toThrow(refusal);
    expect(plaintext()).not.toContain(SHA2_PASSWORD);
  });
});

test.each([false, true])('a change of user cannot send a clear password either (no TLS: %s)', async (lacksTls) => {
  const script = { plugin: 'mysql_clear_password', switches: true, trustsFirst: true, lacksTls };
  const { logIn, plaintext } = await setUp(script, 'plaintext', 'plaintext');
  const connection = await logIn({ enableCleartextPlugin: true });
  await connection.query('do 1');
  await expect(connection.changeUser({ ...LOGIN, user: 'second' })).rejects.toThrow('asks for the password in clear');
  expect(plaintext()).not.toContain(SHA2_PASSWORD);
});

test.each([
  ['TLS', {}],
  ['plaintext', ALLOWED],
])("a plaintext client's clear password is relayed onto %s, with %j", async (serverLeg, variables) => {
  const script = { plugin: 'mysql_clear_password', switches: true, lacksTls: serverLeg === 'plaintext' };
  const { proxy, logIn } = await setUp(script, 'plaintext', serverLeg, variables);
  await (await logIn({ enableCleartextPlugin: true })).query('do 1');
  expect(await proxy.sink.waitForStatements(1)).toMatchObject([{ sql: 'do 1' }]);
});

test.each([false, true])("a client that proves the URL's password needs no key (switch: %s)", async (switches) => {
  const server = await startSha2Server(certificates, { plugin: 'caching_sha2_password', switches });
  const url = `mysql://app:${encodeURIComponent(SHA2_PASSWORD)}@127.0.0.1:${server.port}`;
  const { port } = await startTlsProxy(certificates, url);
  // With the server's own key pinned, a login that came to RSA would fail.
  const logIn = (password) =>
    mysql.createConnection({ ...LOGIN, host: '127.0.0.1', port, password, serverPublicKey: SHA2_PUBLIC_KEY });
  const connection = await logIn(SHA2_PASSWORD);
  await connection.changeUser({ ...LOGIN, user: 'second' });
  connection.destroy();
  await expect(logIn('wrong')).rejects.toThrow('Let it fetch the key instead');
});

test("a client that pins the server's key is told what to do", async () => {
  const { logIn } = await setUp({ plugin: 'caching_sha2_password' }, 'plaintext', 'TLS');
  await expect(logIn({ serverPublicKey: SHA2_PUBLIC_KEY })).rejects.toThrow('Let it fetch the key instead');
});

test('a mysql2 URL that asked for TLS still logs in once it is handed out without', async () => {
  const server = await startSha2Server(certificates, { plugin: 'caching_sha2_password' });
  const url = `mysql://app:${SHA2_PASSWORD}@127.0.0.1:${server.port}/shop?ssl={"rejectUnauthorized":false}`;
  const { port, sink } = await startTlsProxy(certificates, url);
  const connection = await mysql.createConnection(
    urlThrough(parseDatabaseUrl(url, ''), { host: '127.0.0.1', port }, 'shown'),
  );
  await connection.query('do 1');
  connection.destroy();
  expect(await sink.waitForStatements(1)).toMatchObject([{ sql: 'do 1' }]);
});

test('a row that looks like a request for a clear password is only a row', () => {
  const refuse = vi.fn();
  const guard = new ClearPasswordGuard(refuse);
  const request = encodePacket(2, Buffer.from('\xfedialog\0', 'latin1'));
  guard.fromServer(encodePacket(2, Buffer.from([0, 0, 0, 2, 0, 0, 0])));
  guard.fromClient(encodePacket(0, Buffer.from('\x03select data from blobs')));
  expect(guard.fromServer(request)).toBe(request);
  expect(refuse).not.toHaveBeenCalled();
});
