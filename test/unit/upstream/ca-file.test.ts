import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Certificates } from '../../support/certificates.js';
import { startSha2Server } from '../../support/sha2-server.js';
import { startTlsProxy } from '../../support/tls-proxy.js';

const certificates = new Certificates();
const [other, ca] = [certificates.text('other-ca.crt'), certificates.text('ca.crt')];
const bundle = other + ca;

async function warningsWith(content) {
  writeFileSync(certificates.path('saved'), content);
  const { port } = await startSha2Server(certificates, { plugin: 'sha256_password' });
  return (await startTlsProxy(certificates, `mysql://127.0.0.1:${port}?ssl-ca=saved`)).warnings;
}

test.each([
  ['DER', new X509Certificate(ca).raw],
  ['UTF-16', Buffer.from(`\uFEFF${bundle}`, 'utf16le')],
  ['CRLF', bundle.replaceAll('\n', '\r\n')],
  ['CR', bundle.replaceAll('\n', '\r')],
  ['a byte order mark before each certificate', `\uFEFF${other}\uFEFF${ca}`],
  ['indentation', bundle.replace(/^/gm, '  ')],
])('a CA file with %s is trusted', async (_, content) => {
  expect(await warningsWith(content)).toEqual([]);
});

test('a file without the right CA is not', async () => {
  expect(await warningsWith(other)).toEqual([expect.stringContaining('not from a trusted CA')]);
});

test('ssl-capath trusts the CAs in a folder, and no others', async () => {
  const { port } = await startSha2Server(certificates, { plugin: 'sha256_password' });
  const start = () => startTlsProxy(certificates, `mysql://127.0.0.1:${port}?ssl-capath=folder`);
  mkdirSync(certificates.path('folder/within'), { recursive: true });
  writeFileSync(certificates.path('folder/README'), 'Our CAs');
  await expect(start()).rejects.toThrow('no file in that folder holds one');
  writeFileSync(certificates.path('folder/a.pem'), other);
  expect((await start()).warnings).toEqual([expect.stringContaining('not from a trusted CA')]);
  writeFileSync(certificates.path('folder/b.pem'), ca);
  expect((await start()).warnings).toEqual([]);
});

test('a revocation list is read from PEM or DER, and anything else is named', async () => {
  const { port } = await startSha2Server(certificates, { plugin: 'sha256_password' });
  const start = (file) => startTlsProxy(certificates, `mysql://127.0.0.1:${port}?ssl-ca=ca.crt&ssl-crl=${file}`);
  const openssl = (command) => execFileSync('openssl', command.split(' '), { cwd: certificates.folder, stdio: 'pipe' });
  writeFileSync(certificates.path('index'), '');
  writeFileSync(
    certificates.path('ca.cnf'),
    '[own]\ndatabase=index\ncertificate=ca.crt\nprivate_key=ca.key\ndefault_md=sha256\n',
  );
  openssl('ca -config ca.cnf -name own -revoke server.crt');
  openssl('ca -config ca.cnf -name own -gencrl -crldays 1 -out list.pem');
  openssl('crl -in list.pem -outform DER -out list.der');
  for (const file of ['list.pem', 'list.der'])
    expect((await start(file)).warnings).toEqual([expect.stringContaining('revoked')]);
  await expect(start('ca.cnf')).rejects.toThrow(/revocation list from .*ca\.cnf/);
});

test('a URL that asks for TLS 1.3 gets neither an older version nor plaintext', async () => {
  const { port } = await startSha2Server(certificates, { plugin: 'sha256_password', maxVersion: 'TLSv1.2' });
  const warnings = async (versions) =>
    (await startTlsProxy(certificates, `mysql://127.0.0.1:${port}?tls-version=${versions}`)).warnings;
  expect(await warnings('TLSv1.2,TLSv1.3')).toEqual([]);
  expect(await warnings('TLSv1.3')).toEqual([expect.stringContaining('Clients will be turned away')]);
});

test("with an identity that holds a CA, the server's chain may still pass through an intermediate", async () => {
  certificates.issue('middle', 'middle', '-CA ca.crt -CAkey ca.key');
  certificates.issue('leaf', 'localhost', '-CA middle.crt -CAkey middle.key -addext basicConstraints=CA:FALSE');
  const files = {
    'server.crt': certificates.text('leaf.crt') + certificates.text('middle.crt'),
    'server.key': certificates.text('leaf.key'),
  };
  const { port } = await startSha2Server({ text: (name) => files[name] }, { plugin: 'sha256_password' });
  const warnings = async (file) =>
    (await startTlsProxy(certificates, `mysql://127.0.0.1:${port}?sslidentity=chain.p12&ssl-ca=${file}`)).warnings;
  expect(await warnings('ca.crt')).toEqual([]);
  expect(await warnings('other-ca.crt')).toEqual([expect.stringContaining('not from a trusted CA')]);
});
