import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { clearPasswordFailure } from '../../connect-failure.js';
import type { Editor } from '../../engine.js';
import { confirmTls } from '../../tls/secure-upstream.js';
import { mayCarryClearPassword, type Upstream } from '../../upstream.js';
import { Capability } from '../capabilities.js';
import { CLEAR_PASSWORD_PLUGINS, ClearPasswordGuard } from '../clear-password-guard.js';
import type { Greeting } from '../greeting.js';
import { LoginEditor, type LoginEditorOptions } from '../login-editor.js';
import type { Login } from '../login.js';
import { encodePacket } from '../packet.js';
import { bridgeKeys, type Transports } from '../password-bridge.js';

/** What has been said so far. */
interface Opening {
  readonly greeting: Greeting;
  readonly response: Buffer;
  readonly login: Login;
  readonly flags: number;
  /** Of the packet that the client waits for. */
  readonly clientSequence: number;
}

interface Ends extends Pick<LoginEditorOptions, 'writeClient' | 'fail'> {
  readonly client: Socket;
  readonly server: Socket;
  readonly upstream: Upstream;
}

/** Sends the client's handshake response on, and gives the least that must stand between the legs from then on. */
export async function forwardLogin(
  { greeting, response, login, flags, clientSequence }: Opening,
  { client, server, upstream, writeClient, fail }: Ends,
): Promise<Editor | undefined> {
  const transports = transportsOf(client, server, upstream);
  const hasTls = transports.server === 'tls';
  // A client that would have had TLS directly may still send its sha2 password in clear.
  const forgoesTls = !hasTls && greeting.driver === 'mysql' && (greeting.flags & Capability.Ssl) !== 0;
  if (transports.server === (transports.clientTls ? 'tls' : 'plaintext') && !forgoesTls) {
    const isGuarded = !transports.serverMayGetClearPassword;
    if (isGuarded && CLEAR_PASSWORD_PLUGINS.includes(login.plugin)) throw clearPasswordFailure(false);
    server.write(encodePacket(clientSequence - 1, response));
    if (hasTls) await confirmTls(server, upstream.address);
    return isGuarded ? new ClearPasswordGuard((sequence) => fail(clearPasswordFailure(false), sequence)) : undefined;
  }

  const isClientLegWeaker = !transports.clientTls && transports.server !== 'plaintext';
  const editor = new LoginEditor({
    flags,
    nonce: greeting.nonce,
    transports,
    secrets: isClientLegWeaker ? { keys: await bridgeKeys(), password: upstream.password } : null,
    writeClient,
    writeServer: (bytes) => server.write(bytes),
    fail,
  });
  const isSent = editor.start(response, login, { client: clientSequence, server: hasTls ? 2 : 1 });
  if (hasTls && isSent) await confirmTls(server, upstream.address);
  return editor;
}

function transportsOf(client: Socket, server: Socket, upstream: Upstream): Transports {
  const clientTls = client instanceof TLSSocket;
  if (server instanceof TLSSocket) return { clientTls, server: 'tls', serverMayGetClearPassword: true };
  const serverMayGetClearPassword = mayCarryClearPassword(upstream, clientTls);
  return { clientTls, server: 'path' in upstream.address ? 'socket' : 'plaintext', serverMayGetClearPassword };
}
