import { ByteReader, int32LEAt } from '../byte-reader.js';
import { HEADER_BYTES, MAX_PAYLOAD_BYTES, opensCommand } from './packet.js';

export interface PacketHandler {
  /** How many bytes of the packet that now begins to keep. The rest is skipped by length. */
  keep(isCommand: boolean): number;
  /** `length` is that of the whole payload, over all its fragments. */
  packet(body: ByteReader, length: number): void;
}

/** Cuts one direction of a stream into packets, and joins those that were split at 16 MiB. */
export class PacketFramer {
  /** Of the latest packet. */
  sequence = 0;
  private readonly body = new ByteReader();
  private readonly header = Buffer.alloc(HEADER_BYTES);
  private headerFilled = 0;
  private fragmentLength = 0;
  /** Of the packet in progress: its length so far, bytes yet to arrive, how many to keep, and copies of those kept. */
  private length = 0;
  private missing = 0;
  private wanted = 0;
  private parts: Buffer[] = [];

  constructor(private readonly handler: PacketHandler) {}

  get midPacket(): boolean {
    return this.headerFilled > 0 || this.missing > 0 || this.fragmentLength === MAX_PAYLOAD_BYTES;
  }

  push(chunk: Buffer): void {
    let offset = this.missing > 0 ? this.continueBody(chunk, 0) : 0;
    while (offset < chunk.length) {
      if (this.headerFilled === 0 && chunk.length - offset >= HEADER_BYTES) {
        this.readHeader(int32LEAt(chunk, offset));
        offset += HEADER_BYTES;
      } else {
        this.header[this.headerFilled++] = chunk[offset++] ?? 0;
        if (this.headerFilled < HEADER_BYTES) continue;
        this.headerFilled = 0;
        this.readHeader(int32LEAt(this.header, 0));
      }

      if (this.length < MAX_PAYLOAD_BYTES && this.missing <= chunk.length - offset) {
        this.body.reset(chunk, offset, offset + Math.min(this.missing, this.wanted));
        offset += this.missing;
        this.missing = 0;
        this.handler.packet(this.body, this.length);
      } else {
        offset = this.continueBody(chunk, offset);
      }
    }
  }

  private readHeader(header: number): void {
    const sequence = header >>> 24;
    if (this.fragmentLength !== MAX_PAYLOAD_BYTES) {
      this.length = 0;
      this.wanted = this.handler.keep(opensCommand(sequence, this.sequence, this.fragmentLength));
    }
    this.sequence = sequence;
    this.fragmentLength = this.missing = header & MAX_PAYLOAD_BYTES;
    this.length += this.fragmentLength;
  }

  private continueBody(chunk: Buffer, offset: number): number {
    const end = Math.min(offset + this.missing, chunk.length);
    const kept = Math.min(end - offset, this.wanted);
    if (kept > 0) this.parts.push(Buffer.from(chunk.subarray(offset, offset + kept)));
    this.wanted -= kept;
    this.missing -= end - offset;
    if (this.missing === 0 && this.fragmentLength < MAX_PAYLOAD_BYTES) {
      this.handler.packet(ByteReader.of(Buffer.concat(this.parts.splice(0))), this.length);
    }
    return end;
  }
}
