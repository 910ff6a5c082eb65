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
