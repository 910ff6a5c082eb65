import { constants, generateKeyPairSync, privateDecrypt, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { onTestFinished } from 'vitest';
import { readBytes } from '../../proxy/read-bytes.js';
import type { Certificates } from './certificates.js';

export const SHA2_PASSWORD = 'a password that is longer than the nonce';

const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
export const SHA2_PUBLIC_KEY = publicKey.export({ type: 'spki', format: 'pem' }).toString();

const SSL = 0x800;
/** Long password, database, protocol 4.1, TLS, secure connection and plugins. */
const FLAGS = 0x1 | 0x8 | 0x200 | SSL | 0x8000 | 0x80000;
const CHANGE_USER = 0x11;
const OK = '\0\0\0\x02\0\0\0';
const DENIED = '\xff\x15\x04#28000Access denied';

export interface Sha2Script {
  readonly plugin: 'caching_sha2_password' | 'sha256_password' | 'mysql_clear_password';
  /** The greeting names the native plugin, so that the login needs a switch. */
  readonly switches?: boolean;
  /** Takes any caching_sha2 scramble at once. */
  readonly cached?: boolean;
  /** The greeting is that of a server with no TLS. */
  readonly lacksTls?: boolean;
  readonly maxVersion?: 'TLSv1.2';
  /** Takes the first login at once, so that only a change of user needs the plugin. */
  readonly trustsFirst?: boolean;
}

export interface Sha2Server {
  readonly port: number;
  /** All that arrived outside TLS. */
  readonly plaintext: Buffer[];
}

/** Logs clients in as Oracle's MySQL does, checks sequence numbers, and answers every command with OK. */
export async function startSha2Server(certificates: Certificates, script: Sha2Script): Promise<Sha2Server> {
  const plaintext: Buffer[] = [];
  const server = createServer((socket) => {
    socket.on('error', () => undefined);
    new Conversation(socket, script, plaintext).run(certificates).catch(() => socket.destroy());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { port: (server.address() as AddressInfo).port, plaintext };
}

class Conversation {
  private sequence = 0;
  private nonce = randomBytes(10).toString('hex');

  constructor(
    private socket: Socket,
    private readonly script: Sha2Script,
    private readonly plaintext: Buffer[],
  ) {}

  async run(certificates: Certificates): Promise<void> {
    const offered = this.script.lacksTls ? FLAGS & ~SSL : FLAGS;
    const flags = String.fromCharCode(offered & 0xff, (offered >> 8) & 0xff, 45, 2, 0, offered >> 16, 0, 21);
    const plugin = this.script.switches ? 'mysql_native_password' : this.script.plugin;
    const [start, end] = [this.nonce.slice(0, 8), this.nonce.slice(8)];
    this.send(`\n8.4.0\0\x01\0\0\0${start}\0${flags}${'\0'.repeat(10)}${end}\0${plugin}\0`);
    let response = await this.receive();
    if (response.readUInt16LE() & SSL) {
      const identity = {
        cert: certificates.text('server.crt'),
        key: certificates.text('server.key'),
        maxVersion: this.script.maxVersion,
      };
      this.socket = new TLSSocket(this.socket, { isServer: true, ...identity }).on('error', () => undefined);
      response = await this.receive();
    }
    if (this.script.trustsFirst) this.send(OK);
    else await this.logIn(response, 32);
    for (;;) {
      this.sequence = 0;
      const command = await this.receive();
      if (command[0] === CHANGE_USER) await this.logIn(command, 1);
      else this.send(OK);
    }
  }

  private async logIn(packet: Buffer, userAt: number): Promise<void> {
    const { plugin, cached } = this.script;
    const lengthAt = packet.indexOf(0, userAt) + 1;
    let data = packet.subarray(lengthAt + 1, lengthAt + 1 + packet[lengthAt]);
    if (!packet.includes(plugin)) {
      this.nonce = randomBytes(10).toString('hex');
      data = await this.ask(`\xfe${plugin}\0${this.nonce}\0`);
    }
    if (plugin === 'caching_sha2_password') {
      if (cached) return ['\x01\x03', OK].forEach((payload) => this.send(payload));
      data = await this.ask('\x01\x04');
    }
    if (!(this.socket instanceof TLSSocket) && plugin !== 'mysql_clear_password') {
      const keyRequest = Buffer.of(plugin === 'sha256_password' ? 1 : 2);
      if (data.equals(keyRequest)) data = await this.ask(`\x01${SHA2_PUBLIC_KEY}`);
      const masked = privateDecrypt({ key: privateKey, padding: constants.RSA_PKCS1_OAEP_PADDING }, data);
      data = Buffer.from(masked.map((byte, index) => byte ^ this.nonce.charCodeAt(index % 20)));
    }
    this.send(data.toString() === `${SHA2_PASSWORD}\0` ? OK : DENIED);
  }

  private ask(payload: string): Promise<Buffer> {
    this.send(payload);
    return this.receive();
  }

  private send(payload: string): void {
    const header = String.fromCharCode(payload.length & 0xff, payload.length >> 8, 0, this.sequence++);
    this.socket.write(header + payload, 'latin1');
  }

  private async receive(): Promise<Buffer> {
    const header = await readBytes(this.socket, 4, 30_000);
    const payload = await readBytes(this.socket, header.readUIntLE(0, 3), 30_000);
    if (!(this.socket instanceof TLSSocket)) this.plaintext.push(payload);
    if (header[3] !== this.sequence++) throw new Error('Packets out of order');
    return payload;
  }
}
