import {
  constants,
  createHash,
  generateKeyPair,
  privateDecrypt,
  publicEncrypt,
  timingSafeEqual,
  type KeyPairKeyObjectResult,
} from 'node:crypto';
import { promisify } from 'node:util';
import { clearPasswordFailure, ConnectFailure } from '../connect-failure.js';
import { CLEAR_PASSWORD_PLUGINS } from './clear-password-guard.js';
import { Marker } from './packet.js';

export interface Transports {
  readonly clientTls: boolean;
  readonly server: 'tls' | 'socket' | 'plaintext';
  readonly serverMayGetClearPassword: boolean;
}

/** What lets a plaintext client log in to a server that takes its connection to be secure. */
export interface Secrets {
  readonly keys: KeyPairKeyObjectResult;
  readonly password: string | undefined;
}

/** Where the bridge's authentication data goes. */
export interface Ends {
  toClient(payload: Buffer): void;
  toServer(data: Buffer): void;
}

const CACHING_SHA2 = 'caching_sha2_password';
const SHA256 = 'sha256_password';
const KEY_REQUESTS: Readonly<Record<string, number>> = { [CACHING_SHA2]: 2, [SHA256]: 1 };
const FAST_AUTHENTICATION = Buffer.from([Marker.MoreAuthData, 3]);
const FULL_AUTHENTICATION = Buffer.from([Marker.MoreAuthData, 4]);
const RSA_BLOCK_UNIT = 128;
const OAEP = { padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: 'sha1' };

let keys: Promise<KeyPairKeyObjectResult> | undefined;

/** One pair for the life of the process. It is never stored. */
export function bridgeKeys(): Promise<KeyPairKeyObjectResult> {
  return (keys ??= promisify(generateKeyPair)('rsa', { modulusLength: 2048 }));
}

/** MariaDB's C client sends one if it wished for TLS, even where it got none. RSA gives whole blocks. */
function isClearPassword(data: Buffer): boolean {
  return data.indexOf(0) === data.length - 1 && data.length % RSA_BLOCK_UNIT !== 0;
}

/**
 * One plugin's exchange. The sha2 plugins send the password in clear over a secure transport and under RSA otherwise,
 * so where the legs differ it has to be carried from one form into the other.
 */
export class PasswordBridge {
  private passwordIsDue: boolean;
  /** From the client's password until the server's key arrives. */
  private password: Buffer | null = null;
  /** The client's proof of its password, which a server can check only against its cache. */
  private scramble: Buffer | null = null;

  constructor(
    private readonly plugin: string,
    private readonly nonce: Buffer,
    private readonly transports: Transports,
    private readonly secrets: Secrets | null,
    private readonly ends: Ends,
  ) {
    if (CLEAR_PASSWORD_PLUGINS.includes(plugin) && !transports.serverMayGetClearPassword) {
      throw clearPasswordFailure(transports.clientTls);
    }
    this.passwordIsDue = plugin === SHA256;
  }

  fromServer(payload: Buffer): void {
    if (this.password) {
      const masked = xor(this.password, this.nonce);
      this.password = null;
      this.ends.toServer(publicEncrypt({ key: payload.subarray(1), ...OAEP }, masked));
      return;
    }
    if (this.plugin !== CACHING_SHA2 || !payload.equals(FULL_AUTHENTICATION)) return this.ends.toClient(payload);

    // Oracle's clients and JDBC will not give their password without TLS. They need not, if it is the URL's.
    const known = this.secrets?.password;
    if (known && this.isProven(known)) {
      this.ends.toServer(Buffer.from(`${known}\0`));
      return this.ends.toClient(FAST_AUTHENTICATION);
    }
    this.passwordIsDue = true;
    this.ends.toClient(payload);
  }

  fromClient(data: Buffer): void {
    this.scramble ??= data;
    const { clientTls, server } = this.transports;
    // The older plugin does not count a Unix socket as secure.
    const serverIsSecure = server === 'tls' || (server === 'socket' && this.plugin === CACHING_SHA2);
    const keyRequest = Buffer.from([KEY_REQUESTS[this.plugin] ?? 0]);
    const isEmpty = data.length === 0 || (data.length === 1 && data[0] === 0);
    const isClear = clientTls || isClearPassword(data);
    if (!this.passwordIsDue || isEmpty || isClear === serverIsSecure) return this.ends.toServer(data);

    if (isClear) {
      this.password = data;
      this.ends.toServer(keyRequest);
    } else if (data.equals(keyRequest) && this.secrets) {
      const pem = this.secrets.keys.publicKey.export({ type: 'spki', format: 'pem' });
      this.ends.toClient(Buffer.concat([Buffer.from([Marker.MoreAuthData]), Buffer.from(pem)]));
      return;
    } else {
      this.ends.toServer(xor(this.decrypt(data), this.nonce));
    }
    this.passwordIsDue = false;
  }

  private isProven(password: string): boolean {
    const digest = sha256(Buffer.from(password));
    const expected = xor(digest, sha256(Buffer.concat([sha256(digest), this.nonce])));
    return this.scramble?.length === expected.length && timingSafeEqual(this.scramble, expected);
  }

  private decrypt(data: Buffer): Buffer {
    try {
      if (this.secrets) return privateDecrypt({ key: this.secrets.keys.privateKey, ...OAEP }, data);
    } catch {
      // The cause is given below.
    }
    throw new ConnectFailure(
      "a client encrypted its password with the database's own public key. Let it fetch the key instead " +
        '(allowPublicKeyRetrieval, --get-server-public-key)',
    );
  }
}

function sha256(bytes: Buffer): Buffer {
  return createHash('sha256').update(bytes).digest();
}

function xor(bytes: Buffer, key: Buffer): Buffer {
  return Buffer.from(bytes.map((byte, index) => byte ^ (key[index % key.length] ?? 0)));
}
