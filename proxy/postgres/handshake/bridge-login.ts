/** Carries a login between legs whose TLS differs, and keeps a clear password off a plaintext one. */

import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { clearPasswordFailure, ConnectFailure } from '../../connect-failure.js';
import type { Link } from '../../engine.js';
import { mayCarryClearPassword } from '../../upstream.js';
import { encodeFrame } from '../backend.js';
import { readFrame, type Frame } from './read-frame.js';
import { ScramClient } from './scram-client.js';

const AUTHENTICATION = 'R'.charCodeAt(0);
const ERROR = 'E'.charCodeAt(0);
const PASSWORD = 'p'.charCodeAt(0);
const Request = { CleartextPassword: 3, Sasl: 10, SaslContinue: 11, SaslFinal: 12 } as const;
const SCRAM = 'SCRAM-SHA-256';
const SCRAM_PLUS = `${SCRAM}-PLUS\0`;

/** Takes the server's first answer, and returns the frame from which the two ends can go on by themselves. */
export async function bridgeLogin(first: Frame, client: Socket, server: Socket, link: Link): Promise<Frame> {
  const request = requestOf(first);
  const clientIsSecure = client instanceof TLSSocket;
  if (!(server instanceof TLSSocket)) {
    if (request === Request.CleartextPassword && !mayCarryClearPassword(link.upstream, clientIsSecure))
      throw clearPasswordFailure(clientIsSecure);
    return first;
  }

  const offer = first.body.toString('latin1');
  if (request !== Request.Sasl || !offer.includes(SCRAM_PLUS)) return first;
  // libpq gives up when channel binding is offered without TLS.
  if (!clientIsSecure) return { ...first, body: Buffer.from(offer.replace(SCRAM_PLUS, ''), 'latin1') };
  if (server.getPeerCertificate().fingerprint256 === link.clientTls?.fingerprint256) return first;
  return answerScram(await askForPassword(client), server);
}

/**
 * A TLS client binds its proof to the proxy's certificate, or says that it could have, and the server refuses both.
 * So the proxy asks it for its password, under TLS, and makes the proof itself.
 */
async function askForPassword(client: Socket): Promise<Buffer> {
  client.write(encodeFrame(AUTHENTICATION, int32(Request.CleartextPassword)));
  const { type, body } = await readFrame(client);
  if (type !== PASSWORD) throw new ConnectFailure('a client did not answer the request for its password');
  return body.subarray(0, -1);
}

async function answerScram(password: Buffer, server: Socket): Promise<Frame> {
  const scram = new ScramClient();
  const send = (...parts: Buffer[]): Promise<Frame> => {
    server.write(encodeFrame(PASSWORD, Buffer.concat(parts)));
    return readFrame(server);
  };

  const challenge = await send(Buffer.from(`${SCRAM}\0`), int32(scram.first.length), Buffer.from(scram.first));
  if (challenge.type === ERROR) return challenge;
  const outcome = await send(Buffer.from(await scram.final(password, textOf(challenge, Request.SaslContinue))));
  if (outcome.type === ERROR) return outcome;
  scram.verify(textOf(outcome, Request.SaslFinal));
  return readFrame(server);
}

function requestOf({ type, body }: Frame): number | null {
  return type === AUTHENTICATION && body.length >= 4 ? body.readInt32BE() : null;
}

function textOf(frame: Frame, expected: number): string {
  return requestOf(frame) === expected ? frame.body.toString('utf8', 4) : '';
}

function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}
