import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import type { ConnectFailure } from './connect-failure.js';
import type { Observer, ObserverOptions } from './observer.js';
import type { Upstream } from './upstream.js';

/** A connection's sockets. An engine keeps these current as it dials and wraps them, so that they can be closed. */
export interface Legs {
  client: Socket;
  server: Socket | null;
}

/** The proxy's own certificate. */
export interface ClientTls {
  readonly context: SecureContext;
  readonly fingerprint256: string;
}

export interface Link {
  readonly upstream: Upstream;
  /** Absent when clients get plaintext only. */
  readonly clientTls?: ClientTls;
}

/** Rewrites or refuses logins. Each method returns what to forward, and must not keep its chunk. */
export interface Editor {
  fromClient(chunk: Buffer): Buffer;
  fromServer(chunk: Buffer): Buffer;
  /** A last step for what goes to the client, which the observer does not see. */
  packForClient?(chunk: Buffer): Buffer;
}

export interface Established {
  readonly server: Socket;
  /** Null for a connection that carries no statements, such as a cancel request. */
  readonly observer: Observer | null;
  readonly editor?: Editor;
}

/** All that differs between database protocols. */
export interface Engine {
  /** Rejects with a ConnectFailure, which `refusal` turns into an answer for the client. */
  establish(legs: Legs, link: Link, options: ObserverOptions): Promise<Established>;
  /** A fatal error in the protocol's own form. */
  refusal(failure: ConnectFailure): Buffer;
  /** Checks, without logging in, that the upstream is there, speaks this protocol and meets the demands on TLS. */
  probe(upstream: Upstream): Promise<void>;
}
