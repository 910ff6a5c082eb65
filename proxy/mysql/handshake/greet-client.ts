import { ConnectFailure } from '../../connect-failure.js';
import type { ClientTls, Legs } from '../../engine.js';
import { HANDSHAKE_TIMEOUT_MS } from '../../limits.js';
import { secureClient } from '../../tls/secure-client.js';
import { Capability } from '../capabilities.js';
import { greetingWithFlags, type Greeting } from '../greeting.js';
import { LOGIN_PREFIX_BYTES } from '../login.js';
import { encodePacket } from '../packet.js';
import { readPacket } from './read-packet.js';

/** Compressed traffic could not be read without inflating all of it. Most drivers then do without. */
const DECLINED = Capability.Compress | Capability.ZstdCompression;

export function withTlsFlag(flags: number, tls: boolean): number {
  return (flags & ~DECLINED & ~Capability.Ssl) | (tls ? Capability.Ssl : 0);
}

/** Passes the greeting on, and returns the client's handshake response. */
export async function greetClient(
  legs: Legs,
  payload: Buffer,
  greeting: Greeting,
  tls: ClientTls | undefined,
): Promise<Buffer> {
  const flags = withTlsFlag(greeting.flags, tls !== undefined);
  legs.client.write(encodePacket(0, greetingWithFlags(payload, greeting, flags)));
  const response = await readResponse(legs, 1);
  if (!(response.readUInt16LE() & Capability.Ssl) || response.length > LOGIN_PREFIX_BYTES) return response;
  if (!tls)
    throw new ConnectFailure('a client insisted on TLS. Turn that off in the client, or start the proxy with --tls');
  legs.client = await secureClient(legs.client, tls);
  return readResponse(legs, 2);
}

async function readResponse({ client }: Legs, sequence: number): Promise<Buffer> {
  const payload = await readPacket(client, sequence, HANDSHAKE_TIMEOUT_MS);
  if (payload && payload.length >= LOGIN_PREFIX_BYTES && payload.readUInt16LE() & Capability.Protocol41) return payload;
  throw new ConnectFailure('a client did not answer with a MySQL handshake');
}
