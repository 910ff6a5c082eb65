import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export const KEY_PASSPHRASE = 'key-phrase';

/**
 * Made by openssl, and removed after the test file. `ca` signed `server` (for the name localhost alone), `proxy`
 * (for 127.0.0.1 too) and `client` (for cert_user). `other-ca` signed `stranger`. Each has a .crt and a .key file.
 */
export class Certificates {
  readonly folder = mkdtempSync(join(tmpdir(), 'perfproxy-tls-'));

  constructor() {
    afterAll(() => rmSync(this.folder, { recursive: true, force: true }));
    for (const name of ['ca', 'other-ca']) this.issue(name, name, '');
    const leaf = (ca: string): string => `-CA ${ca}.crt -CAkey ${ca}.key -addext basicConstraints=CA:FALSE`;
    this.issue('server', 'localhost', `${leaf('ca')} -addext subjectAltName=DNS:localhost`);
    this.issue('proxy', '127.0.0.1', `${leaf('ca')} -addext subjectAltName=IP:127.0.0.1,DNS:localhost`);
    this.issue('client', 'cert_user', leaf('ca'));
    this.issue('stranger', 'cert_user', leaf('other-ca'));
    this.openssl(`pkey -in client.key -aes256 -passout pass:${KEY_PASSPHRASE} -out locked.key`);
    this.openssl(`pkcs8 -topk8 -in client.key -outform DER -passout pass:${KEY_PASSPHRASE} -out client.pk8`);
    this.openssl('ec -in client.key -outform DER -out client.der');
    this.openssl('pkcs12 -export -in client.crt -inkey client.key -certfile ca.crt -passout pass: -out chain.p12');
    this.openssl(`pkcs12 -export -in client.crt -inkey client.key -passout pass:${KEY_PASSPHRASE} -out client.p12`);
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  text(name: string): string {
    return readFileSync(this.path(name), 'utf8');
  }

  /** What a database server needs. */
  get serverFiles(): Record<string, string> {
    return Object.fromEntries(['ca.crt', 'server.crt', 'server.key'].map((name) => [name, this.text(name)]));
  }

  issue(name: string, commonName: string, options: string): void {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`;
    this.openssl(`req -x509 ${key} -out ${name}.crt -days 2 -subj /CN=${commonName} ${options}`);
  }

  private openssl(command: string): void {
    execFileSync('openssl', command.trim().split(' '), { cwd: this.folder, stdio: 'pipe' });
  }
}
