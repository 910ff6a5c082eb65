import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { clearPasswordFailure, ConnectFailure, TlsFailure } from '../../connect-failure.js';
import type { Engine, Established, Legs, Link } from '../../engine.js';
import { Unobservable, type ObserverOptions } from '../../observer.js';
import { closeGently } from '../../relay.js';
import { confirmTls } from '../../tls/secure-upstream.js';
import { demandsTls, mayCarryClearPassword, type Upstream } from '../../upstream.js';
import { agreedCapabilities, Capability } from '../capabilities.js';
import { CLEAR_PASSWORD_PLUGINS, ClearPasswordGuard } from '../clear-password-guard.js';
import { encodeError, readError } from '../generic-packets.js';
import { ByteReader } from '../../byte-reader.js';
import { LoginEditor } from '../login-editor.js';
import { clientCapabilities, decodeHandshakeResponse, LOGIN_PREFIX_BYTES } from '../login.js';
import { MysqlObserver } from '../mysql-observer.js';
import { encodePacket } from '../packet.js';
import { bridgeKeys, type Transports } from '../password-bridge.js';
import { dialMysql, startTls } from './dial-mysql.js';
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
    response.writeInt32LE(withTlsFlag(response.readInt32LE(), tls !== undefined));
    const server = (legs.server = tls ? await startTls(plain, upstream, tls, response) : plain);
    const observer = new MysqlObserver({ driver: greeting.driver, capabilities, identity: login }, options);

    const transports = transportsOf(legs.client, server, upstream);
    const fail = ({ message }: ConnectFailure, sequence: number): void => {
      options.sink.refused(message);
      legs.client.write(refusal(new LoginFailure(message, sequence)));
      closeGently(legs.client);
      server.destroy();
    };
    // A client that would have had TLS directly may still send its sha2 password in clear.
    const forgoesTls = !tls && greeting.driver === 'mysql' && (greeting.flags & Capability.Ssl) !== 0;
    if (transports.server === (transports.clientTls ? 'tls' : 'plaintext') && !forgoesTls) {
      const isGuarded = !transports.serverMayGetClearPassword;
      if (isGuarded && CLEAR_PASSWORD_PLUGINS.includes(login.plugin)) throw clearPasswordFailure(false);
      server.write(encodePacket(nextSequence() - 1, response));
      if (tls) await confirmTls(server, upstream.address);
      const refuse = (sequence: number): void => fail(clearPasswordFailure(false), sequence);
      return { server, observer, editor: isGuarded ? new ClearPasswordGuard(refuse) : undefined };
    }
    const editor = new LoginEditor({
      flags: capabilities.flags,
      nonce: greeting.nonce,
      transports,
      keys: transports.clientTls || transports.server === 'plaintext' ? null : await bridgeKeys(),
      writeClient: (bytes) => legs.client.write(bytes),
      writeServer: (bytes) => server.write(bytes),
      fail,
    });
    const isSent = editor.start(response, login, { client: nextSequence(), server: tls ? 2 : 1 });
    if (tls && isSent) await confirmTls(server, upstream.address);
    return { server, observer, editor };
  } catch (error) {
    if (error instanceof Unobservable) throw new LoginFailure('a client sent a malformed handshake', nextSequence());
    throw error instanceof ConnectFailure ? new LoginFailure(error.message, nextSequence()) : error;
  }
}

function transportsOf(client: Socket, server: Socket, upstream: Upstream): Transports {
  const clientTls = client instanceof TLSSocket;
  if (server instanceof TLSSocket) return { clientTls, server: 'tls', serverMayGetClearPassword: true };
  const serverMayGetClearPassword = mayCarryClearPassword(upstream, clientTls);
  return { clientTls, server: 'path' in upstream.address ? 'socket' : 'plaintext', serverMayGetClearPassword };
}

async function probe(upstream: Upstream): Promise<void> {
  const { server, greeting, tls } = await dialMysql(upstream);
  const request = Buffer.alloc(LOGIN_PREFIX_BYTES);
  request.writeInt32LE(Capability.Mysql | Capability.Protocol41 | Capability.SecureConnection | Capability.Ssl);
  try {
    (greeting && tls ? await startTls(server, upstream, tls, request) : server).destroy();
  } catch (error) {
    if (!(error instanceof TlsFailure) || demandsTls(tls?.mode)) throw error;
    // As with MySQL 5.6, whose TLS is too old for Node. A login cannot start over, since its nonce would change.
    brokenTls.add(upstream);
  }
}
