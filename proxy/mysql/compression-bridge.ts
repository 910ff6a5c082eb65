import { inflateSync } from 'node:zlib';
import type { Editor } from '../engine.js';
import { HEADER_BYTES, MAX_PAYLOAD_BYTES, NOTHING } from './packet.js';
import { PendingFrames } from './pending-frames.js';

/** A packet's header, and then the length once inflated, which is 0 for data that is stored as it is. */
const ENVELOPE_BYTES = HEADER_BYTES + 3;
const ZLIB_HEADERS = [0x7801, 0x785e, 0x789c, 0x78da];
const TELLING_BYTES = ENVELOPE_BYTES + 2;

/**
 * PHP and Connector/Python compress once they have asked to, though it was declined. Other drivers ask and then do not,
 * so only the first command tells. For the former, compression ends here, and the server gets plain packets.
 */
export class CompressionBridge implements Editor {
  /** Works on the plain packets. */
  inner: Editor | undefined;
  private state: 'undecided' | 'plain' | 'compressed' | 'failed' = 'undecided';
  private readonly received = new PendingFrames();
  private readonly outgoing = new PendingFrames();
  private sequence = 0;

  /** `onDamage` must end the connection. */
  constructor(private readonly onDamage: () => void) {}

  fromClient(chunk: Buffer): Buffer {
    const packets = this.state === 'plain' ? chunk : this.unpack(chunk);
    return this.inner?.fromClient(packets) ?? packets;
  }

  fromServer(chunk: Buffer): Buffer {
    return this.inner?.fromServer(chunk) ?? chunk;
  }

  /** Only whole packets go out, since Connector/Python cannot join one from more than two envelopes. */
  packForClient(chunk: Buffer): Buffer {
    if (this.state === 'undecided' || this.state === 'plain') return chunk;
    this.outgoing.add(chunk);
    const envelopes: Buffer[] = [];
    for (let packet; (packet = this.outgoing.take(HEADER_BYTES));) {
      for (let start = 0; start < packet.length; start += MAX_PAYLOAD_BYTES) {
        const data = packet.subarray(start, start + MAX_PAYLOAD_BYTES);
        const header = Buffer.alloc(ENVELOPE_BYTES);
        header.writeUIntLE(data.length, 0, 3);
        header[3] = this.sequence++;
        envelopes.push(header, data);
      }
    }
    return Buffer.concat(envelopes);
  }

  private unpack(chunk: Buffer): Buffer {
    if (this.state === 'failed') return NOTHING;
    this.received.add(chunk);
    const packets: Buffer[] = [];
    for (let next; (next = this.nextPackets());) packets.push(next);
    return Buffer.concat(packets);
  }

  private nextPackets(): Buffer | null {
    if (this.state === 'undecided') {
      const start = this.received.peek(TELLING_BYTES);
      // The packets of a login are numbered from 1, and never compressed.
      if (start[3] !== 0) return this.received.take(HEADER_BYTES);
      if (start.length < Math.min(TELLING_BYTES, HEADER_BYTES + start.readUIntLE(0, 3))) return null;
      this.state = isEnvelope(start) ? 'compressed' : 'plain';
    }
    if (this.state === 'plain') return this.received.takeAll();
    const envelope = this.received.take(ENVELOPE_BYTES);
    return envelope && this.open(envelope);
  }

  private open(envelope: Buffer): Buffer | null {
    this.sequence = envelope.readUInt8(3) + 1;
    const length = envelope.readUIntLE(HEADER_BYTES, 3);
    const data = envelope.subarray(ENVELOPE_BYTES);
    try {
      return length === 0 ? data : inflateSync(data, { maxOutputLength: length });
    } catch {
      this.state = 'failed';
      this.onDamage();
      return null;
    }
  }
}

/** Read as a packet, the first would be COM_SLEEP, which no client sends, and the second would be no SQL. */
function isEnvelope(start: Buffer): boolean {
  if (start.length < TELLING_BYTES) return false;
  return start.readUIntLE(HEADER_BYTES, 3) === 0 || ZLIB_HEADERS.includes(start.readUInt16BE(ENVELOPE_BYTES));
}
