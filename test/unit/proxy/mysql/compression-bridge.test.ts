import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { CompressionBridge } from '../../../../proxy/mysql/compression-bridge.js';
import { encodePacket } from '../../../../proxy/mysql/packet.js';
import { fuzzRuns } from '../../../support/fuzz.js';

const packet = (sequence, text) => encodePacket(sequence, Buffer.from(text, 'latin1'));
const LOGIN_ANSWER = packet(3, '\0\0\0 a scramble may begin with anything');
const OK = packet(1, '\0\0\0\x02\0\0\0');

function envelope(sequence, packets, deflated = false) {
  const data = deflated ? deflateSync(packets) : packets;
  const header = Buffer.alloc(7, sequence);
  header.writeUIntLE(data.length, 0, 3);
  header.writeUIntLE(deflated ? packets.length : 0, 4, 3);
  return Buffer.concat([header, data]);
}

/** As the relay does, it overwrites each chunk afterwards. */
function inPieces(bytes, size, pass) {
  const results = [];
  for (let start = 0; start < bytes.length; start += size) {
    const chunk = Buffer.from(bytes.subarray(start, start + size));
    results.push(Buffer.from(pass(chunk)));
    chunk.fill(0xee);
  }
  return Buffer.concat(results);
}

test('the server gets the same packets however the client packs them, and however they are cut', () => {
  const command = fc.constantFrom('\x0e', '\x02a', '\x03do 1', '\x03\0\x01select 1', `\x03select '${'x'.repeat(300)}'`);
  const packing = fc.constantFrom('plain', 'stored', 'deflated');
  fc.assert(
    fc.property(fc.array(command, { minLength: 1 }), packing, fc.integer({ min: 1, max: 400 }), (texts, how, size) => {
      const packets = texts.map((text) => packet(0, text));
      const sent = packets.map((each) => (how === 'plain' ? each : envelope(0, each, how === 'deflated')));
      const bridge = new CompressionBridge(() => expect.unreachable());
      const received = inPieces(Buffer.concat([LOGIN_ANSWER, ...sent]), size, (chunk) => bridge.fromClient(chunk));
      expect(received).toEqual(Buffer.concat([LOGIN_ANSWER, ...packets]));

      const answer = inPieces(Buffer.concat([OK, OK]), size, (chunk) => bridge.packForClient(chunk));
      expect(answer).toEqual(Buffer.concat(how === 'plain' ? [OK, OK] : [envelope(1, OK), envelope(2, OK)]));
    }),
    fuzzRuns(300),
  );
});

test('an envelope that inflates past its stated length ends the connection, and nothing follows it', () => {
  const onDamage = vi.fn();
  const bridge = new CompressionBridge(onDamage);
  const lying = envelope(0, packet(0, `\x03${'x'.repeat(1000)}`), true);
  lying.writeUIntLE(10, 4, 3);
  const good = envelope(0, packet(0, '\x0e'));
  expect([bridge.fromClient(Buffer.concat([lying, good])).length, bridge.fromClient(good).length]).toEqual([0, 0]);
  expect(onDamage).toHaveBeenCalledOnce();
});
