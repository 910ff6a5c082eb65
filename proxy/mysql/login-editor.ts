import { ByteReader } from '../byte-reader.js';
import { ConnectFailure } from '../connect-failure.js';
import type { Editor } from '../engine.js';
import { Capability } from './capabilities.js';
import { ChangeUserWatch } from './change-user-watch.js';
import { decodeChangeUser, type Login } from './login.js';
import { Command, encodePacket, HEADER_BYTES, Marker, NOTHING } from './packet.js';
import { PasswordBridge, type Secrets, type Transports } from './password-bridge.js';

const NONCE_BYTES = 20;
/** Far above any real login packet, whose attributes are limited to 64 KiB. */
export const MAX_LOGIN_PACKET_BYTES = 256 * 1024;
/** The longest data whose length fits one byte in both packets that open a login. */
const MAX_OPENING_DATA_BYTES = 250;

export interface LoginEditorOptions {
  readonly flags: number;
  readonly nonce: Buffer;
  readonly transports: Transports;
  readonly secrets: Secrets | null;
  /** For the proxy's own answers, which go back the way that the packet came. */
  readonly writeClient: (bytes: Buffer) => void;
  readonly writeServer: (bytes: Buffer) => void;
  /** Must end the connection. */
  readonly fail: (failure: ConnectFailure, clientSequence: number) => void;
}

/** One leg's state during a login. Each leg counts its own packets, and TLS adds one on the leg that has it. */
interface Leg {
  sequence: number;
  received: Buffer;
  outgoing: Buffer[];
}

/** Carries logins, the first and each COM_CHANGE_USER, between legs that differ. All else passes untouched. */
export class LoginEditor implements Editor {
  private readonly client: Leg = { sequence: 0, received: NOTHING, outgoing: [] };
  private readonly server: Leg = { sequence: 0, received: NOTHING, outgoing: [] };
  private readonly watch = new ChangeUserWatch();
  private state: 'passing' | 'awaiting-change-user' | 'logging-in' | 'failed' = 'passing';
  private bridge: PasswordBridge | null = null;
  /** The packet that opens the login, until its authentication data is ready. */
  private opening: { readonly payload: Buffer; readonly login: Login } | null = null;
  private nonce: Buffer;

  constructor(private readonly options: LoginEditorOptions) {
    this.nonce = options.nonce;
  }

  /** Takes the handshake response and each leg's next sequence number. True if the response could be sent at once. */
  start(payload: Buffer, login: Login, next: { readonly client: number; readonly server: number }): boolean {
    this.client.sequence = next.client;
    this.server.sequence = next.server;
    this.guarded(() => this.open(payload, login));
    const bytes = this.flush(this.server);
    this.options.writeServer(bytes);
    return bytes.length > 0;
  }

  fromClient(chunk: Buffer): Buffer {
    if (this.state === 'passing') {
      const { passed, changeUser } = this.watch.split(chunk);
      if (!changeUser) return passed;
      this.state = 'awaiting-change-user';
      this.server.sequence = 0;
      return Buffer.concat([passed, this.fromClient(changeUser)]);
    }
    this.guarded(() => this.receive(this.client, chunk, (payload) => this.onClientPacket(payload)));
    return this.flush(this.server);
  }

  fromServer(chunk: Buffer): Buffer {
    if (this.state === 'passing' || this.state === 'awaiting-change-user') return chunk;
    this.guarded(() => this.receive(this.server, chunk, (payload) => this.onServerPacket(payload)));
    return this.flush(this.client);
  }

  private onClientPacket(payload: Buffer): void {
    if (this.state === 'awaiting-change-user' && payload[0] === Command.ChangeUser) {
      this.open(payload, decodeChangeUser(payload, this.options.flags));
    } else {
      this.bridge?.fromClient(payload);
    }
  }

  private onServerPacket(payload: Buffer): void {
    const [marker] = payload;
    const isNextFactor = marker === Marker.NextFactor && this.options.flags & Capability.MultiFactorAuthentication;
    if (marker === Marker.Ok || marker === Marker.Error) {
      this.send(this.client, payload);
      this.finish();
    } else if (marker === Marker.AuthSwitch || isNextFactor) {
      const body = ByteReader.of(payload.subarray(1));
      const plugin = body.cString();
      if (body.remaining >= NONCE_BYTES) this.nonce = body.view(NONCE_BYTES);
      this.bridge = this.bridgeFor(plugin);
      this.send(this.client, payload);
    } else {
      this.bridge?.fromServer(payload);
    }
  }

  private open(payload: Buffer, login: Login): void {
    this.state = 'logging-in';
    this.opening = { payload, login };
    this.bridge = this.bridgeFor(login.plugin);
    this.bridge.fromClient(payload.subarray(login.auth.start, login.auth.end));
  }

  /** What either side sent past the end of the login is ordinary traffic. */
  private finish(): void {
    const early = this.client.received;
    this.client.outgoing.push(this.server.received);
    this.client.received = this.server.received = NOTHING;
    this.state = 'passing';
    this.bridge = null;
    if (early.length > 0) this.options.writeServer(this.fromClient(early));
  }

  private bridgeFor(plugin: string): PasswordBridge {
    return new PasswordBridge(plugin, this.nonce, this.options.transports, this.options.secrets, {
      toClient: (payload) => this.send(this.client, payload),
      toServer: (data) => this.send(this.server, this.wrap(data)),
    });
  }

  private wrap(data: Buffer): Buffer {
    if (!this.opening) return data;
    const { payload, login } = this.opening;
    const { lengthAt, start, end } = login.auth;
    this.opening = null;
    if (data.equals(payload.subarray(start, end))) return payload;
    if (data.length > MAX_OPENING_DATA_BYTES) throw new ConnectFailure('a client sent a password that is too long');
    return Buffer.concat([payload.subarray(0, lengthAt), Buffer.from([data.length]), data, payload.subarray(end)]);
  }

  private receive(leg: Leg, chunk: Buffer, onPacket: (payload: Buffer) => void): void {
    leg.received = Buffer.concat([leg.received, chunk]);
    while (leg.received.length >= HEADER_BYTES && this.state !== 'passing') {
      const { received } = leg;
      const end = HEADER_BYTES + received.readUIntLE(0, 3);
      // A command that was sent ahead of the login's end waits for it.
      const isEarly = leg === this.client && this.state === 'logging-in' && received[3] === 0;
      if (Math.max(end, received.length) > MAX_LOGIN_PACKET_BYTES) throw new ConnectFailure('a login is too long');
      if (received.length < end || isEarly) return;
      leg.sequence = received.readUInt8(3) + 1;
      leg.received = received.subarray(end);
      onPacket(received.subarray(HEADER_BYTES, end));
    }
  }

  private send(leg: Leg, payload: Buffer): void {
    leg.outgoing.push(encodePacket(leg.sequence++, payload));
  }

  /** Returns what is due to `forwardTo`, and writes the other leg's share itself. */
  private flush(forwardTo: Leg): Buffer {
    const [other, write] =
      forwardTo === this.server ? [this.client, this.options.writeClient] : [this.server, this.options.writeServer];
    if (other.outgoing.length > 0) write(Buffer.concat(other.outgoing.splice(0)));
    return Buffer.concat(forwardTo.outgoing.splice(0));
  }

  private guarded(step: () => void): void {
    if (this.state === 'failed') return;
    try {
      step();
    } catch (error) {
      this.state = 'failed';
      this.client.outgoing = [];
      this.server.outgoing = [];
      const failure = error instanceof ConnectFailure ? error : new ConnectFailure('a login could not be followed');
      this.options.fail(failure, this.client.sequence);
    }
  }
}
