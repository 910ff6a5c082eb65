import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { TlsFailure } from '../../connect-failure.js';
import { dial } from '../../dial.js';
import type { Engine, Established, Legs, Link } from '../../engine.js';
import type { ObserverOptions } from '../../observer.js';
import { confirmTls } from '../../tls/secure-upstream.js';
import { demandsTls, type Upstream } from '../../upstream.js';
import { encodeFatalError, encodeFrame } from '../backend.js';
import { PostgresObserver } from '../postgres-observer.js';
import { bridgeLogin } from './bridge-login.js';
import { dialPostgres, requestTls } from './dial-postgres.js';
import { greetClient } from './greet-client.js';
import { readFrame, type Frame } from './read-frame.js';

const NEGOTIATE_VERSION = 'v'.charCodeAt(0);
const ERROR = 'E'.charCodeAt(0);
/** The SQLSTATE with which pg_hba.conf turns a client away. */
const NOT_AUTHORIZED = '\0C28000\0';

interface Attempt {
  readonly server: Socket;
  readonly negotiation: Frame | null;
  readonly answer: Frame;
}

export const postgresEngine: Engine = {
  establish,
  probe,
  refusal: ({ message }) => encodeFatalError(`perfproxy: ${message}`),
};

async function establish(legs: Legs, link: Link, options: ObserverOptions): Promise<Established> {
  const { upstream } = link;
  const { bytes, parameters } = await greetClient(legs, link.clientTls);
  const observer = parameters && new PostgresObserver(parameters, options);
  if (!observer) {
    const server = (legs.server = await dialPostgres(upstream));
    server.write(bytes);
    return { server, observer };
  }

  const { server, negotiation, answer } = await openLikeLibpq(legs, upstream, bytes);
  if (negotiation) legs.client.write(encodeFrame(negotiation.type, negotiation.body));
  const next = await bridgeLogin(answer, legs.client, server, link);
  const frame = encodeFrame(next.type, next.body);
  if (next.type === ERROR) {
    // The server hangs up after an error, and a socket that has ended takes nothing back.
    legs.client.write(frame);
    observer.fromServer(frame, performance.now());
  } else {
    server.unshift(frame);
  }
  return { server, observer };
}

/** `prefer` and `allow` try the other way when pg_hba.conf refuses the first. The client has seen nothing yet. */
async function openLikeLibpq(legs: Legs, upstream: Upstream, startup: Buffer): Promise<Attempt> {
  const plaintext = { ...upstream, tls: undefined };
  const mode = upstream.tls?.mode;
  const first = await attempt(legs, mode === 'allow' ? plaintext : upstream, startup).catch((error: unknown) => {
    if (mode !== 'prefer' || !(error instanceof TlsFailure)) throw error;
    legs.server?.destroy();
    return attempt(legs, plaintext, startup);
  });
  const hasOtherWay = mode === 'allow' || (mode === 'prefer' && first.server instanceof TLSSocket);
  if (!hasOtherWay || !isNotAuthorized(first)) return first;

  const second = await attempt(legs, mode === 'allow' ? upstream : plaintext, startup).catch(() => null);
  const chosen = second && !isNotAuthorized(second) ? second : first;
  (chosen === first ? legs.server : first.server)?.destroy();
  legs.server = chosen.server;
  return chosen;
}

async function attempt(legs: Legs, upstream: Upstream, startup: Buffer): Promise<Attempt> {
  const server = (legs.server = await dialPostgres(upstream));
  server.write(startup);
  if (server instanceof TLSSocket) await confirmTls(server, upstream.address);
  const frame = await readFrame(server);
  return frame.type === NEGOTIATE_VERSION
    ? { server, negotiation: frame, answer: await readFrame(server) }
    : { server, negotiation: null, answer: frame };
}

function isNotAuthorized({ answer }: Attempt): boolean {
  return answer.type === ERROR && answer.body.includes(NOT_AUTHORIZED);
}

async function probe(upstream: Upstream): Promise<void> {
  if (demandsTls(upstream.tls?.mode)) {
    (await dialPostgres(upstream)).destroySoon();
    return;
  }
  const server = await dial(upstream.address);
  await requestTls(server, upstream.address);
  server.destroy();
}
