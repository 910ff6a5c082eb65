import { TLSSocket } from 'node:tls';
import { ConnectFailure, TlsFailure } from '../../connect-failure.js';
import type { Engine, Established, Legs, Link } from '../../engine.js';
import { Unobservable, type ObserverOptions } from '../../observer.js';
import { closeGently } from '../../relay.js';
import { demandsTls, type Upstream } from '../../upstream.js';
import { agreedCapabilities, Capability } from '../capabilities.js';
import { CompressionBridge } from '../compression-bridge.js';
import { encodeError, readError } from '../generic-packets.js';
import { ByteReader } from '../../byte-reader.js';
import { clientCapabilities, decodeHandshakeResponse, LOGIN_PREFIX_BYTES } from '../login.js';
import { MysqlObserver } from '../mysql-observer.js';
import { encodePacket } from '../packet.js';
import { dialMysql, startTls } from './dial-mysql.js';
import { forwardLogin } from './forward-login.js';
import { greetClient, withTlsFlag } from './greet-client.js';

/** A failure after the greeting, when the client expects a packet with a certain number. */
class LoginFailure extends ConnectFailure {
  constructor(
    message: string,
    readonly sequence: number,
  ) {
    super(message);
  }
}

const DAMAGED = 'a client sent compressed data that is damaged';

/** Upstreams under `prefer` whose TLS proved broken. The next connection to them is plaintext. */
const brokenTls = new WeakSet<Upstream>();

export const mysqlEngine: Engine = { establish, probe, refusal };

function refusal(failure: ConnectFailure): Buffer {
  const sequence = failure instanceof LoginFailure ? failure.sequence : 0;
  return encodePacket(sequence, encodeError(`perfproxy: ${failure.message}`, sequence === 0));
}

async function establish(legs: Legs, link: Link, options: ObserverOptions): Promise<Established> {
  const { upstream } = link;
  const { server: plain, payload, greeting, tls: offered } = await dialMysql(upstream);
  legs.server = plain;
  if (!greeting) {
    options.sink.refused(`the database refused the login: ${readError(ByteReader.of(payload), String)?.message ?? ''}`);
    legs.client.write(encodePacket(0, payload));
    return { server: plain, observer: null };
  }

  const tls = brokenTls.has(upstream) ? undefined : offered;
  const nextSequence = (): number => (legs.client instanceof TLSSocket ? 3 : 2);
  try {
    const response = await greetClient(legs, payload, greeting, link.clientTls);
    const capabilities = agreedCapabilities(greeting, clientCapabilities(response));
    const login = decodeHandshakeResponse(response, capabilities.flags);
    const asksToCompress = (response.readInt32LE() & Capability.Compress) !== 0;
    response.writeInt32LE(withTlsFlag(response.readInt32LE(), tls !== undefined));
    const server = (legs.server = tls ? await startTls(plain, upstream, tls, response) : plain);
    const observer = new MysqlObserver({ driver: greeting.driver, capabilities, identity: login }, options);

    const compression = asksToCompress ? new CompressionBridge(() => fail(new ConnectFailure(DAMAGED), 1)) : undefined;
    const writeClient = (bytes: Buffer): void => void legs.client.write(compression?.packForClient(bytes) ?? bytes);
    const fail = ({ message }: ConnectFailure, sequence: number): void => {
      options.sink.refused(message);
      writeClient(refusal(new LoginFailure(message, sequence)));
      closeGently(legs.client);
      server.destroy();
    };
    const opening = { greeting, response, login, flags: capabilities.flags, clientSequence: nextSequence() };
    const editor = await forwardLogin(opening, { client: legs.client, server, upstream, writeClient, fail });
    if (compression) compression.inner = editor;
    return { server, observer, editor: compression ?? editor };
  } catch (error) {
    if (error instanceof Unobservable) throw new LoginFailure('a client sent a malformed handshake', nextSequence());
    throw error instanceof ConnectFailure ? new LoginFailure(error.message, nextSequence()) : error;
  }
}

async function probe(upstream: Upstream): Promise<void> {
  const { server, greeting, tls } = await dialMysql(upstream);
  const request = Buffer.alloc(LOGIN_PREFIX_BYTES);
  request.writeInt32LE(Capability.Mysql | Capability.Protocol41 | Capability.SecureConnection | Capability.Ssl);
  try {
    (greeting && tls ? await startTls(server, upstream, tls, request) : server).destroy();
  } catch (error) {
    if (!(error instanceof TlsFailure) || demandsTls(tls?.mode) || tls?.needsTls13) throw error;
    // As with MySQL 5.6, whose TLS is too old for Node. A login cannot start over, since its nonce would change.
    brokenTls.add(upstream);
  }
}
