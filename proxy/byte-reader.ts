import type { ByteString } from './capture.js';
import { hashBytes } from './key-sampler.js';
import { Unobservable } from './observer.js';

/** Up to here, a string is built faster than Node's native code is called. */
const MAX_SPELLED_BYTES = 4;

/** A bounds-checked cursor over one message. Each framer reuses one, so it is valid only until the next message. */
export class ByteReader {
  private bytes: Buffer = Buffer.alloc(0);
  private position = 0;
  private end = 0;

  static of(bytes: Buffer): ByteReader {
    return new ByteReader().reset(bytes, 0, bytes.length);
  }

  reset(bytes: Buffer, start: number, end: number): this {
    this.bytes = bytes;
    this.position = start;
    this.end = end;
    return this;
  }

  get remaining(): number {
    return this.end - this.position;
  }

  skip(length: number): void {
    this.advance(length);
  }

  uint8(): number {
    return this.bytes[this.advance(1)] ?? 0;
  }

  uint16BE(): number {
    return this.bytes.readUInt16BE(this.advance(2));
  }

  int32BE(): number {
    return int32At(this.bytes, this.advance(4));
  }

  uint32BE(): number {
    return this.bytes.readUInt32BE(this.advance(4));
  }

  /** The next byte, or -1 at the end. */
  peek(): number {
    return this.position < this.end ? (this.bytes[this.position] ?? -1) : -1;
  }

  /** Up to six bytes. */
  uintLE(length: number): number {
    const start = this.advance(length);
    let value = 0;
    for (let at = start + length - 1; at >= start; at--) value = value * 256 + (this.bytes[at] ?? 0);
    return value;
  }

  intLE(length: number): number {
    return this.bytes.readIntLE(this.advance(length), length);
  }

  /** Valid only as long as the message is. */
  view(length: number): Buffer {
    const start = this.advance(length);
    return this.bytes.subarray(start, start + length);
  }

  hash(length: number): number {
    const start = this.advance(length);
    return hashBytes(this.bytes, start, start + length);
  }

  /** Of all that remains, which stays to be read. */
  peekHash(): number {
    return hashBytes(this.bytes, this.position, this.end);
  }

  byteString(length: number): ByteString {
    const start = this.advance(length);
    if (length === 0) return '';
    if (length > MAX_SPELLED_BYTES) return this.bytes.toString('latin1', start, start + length);
    let text = '';
    for (let at = start; at < start + length; at++) text += String.fromCharCode(this.bytes[at] ?? 0);
    return text;
  }

  /** Up to the next NUL, or to the end of a message that was cut short. */
  cString(): ByteString {
    const nul = this.bytes[this.position] === 0 ? this.position : this.bytes.indexOf(0, this.position);
    if (nul === -1 || nul >= this.end) return this.byteString(this.remaining);
    const text = this.byteString(nul - this.position);
    this.position++;
    return text;
  }

  private advance(length: number): number {
    if (length < 0 || length > this.remaining) throw new Unobservable('a malformed protocol message');
    const start = this.position;
    this.position += length;
    return start;
  }
}

/** For bytes that are known to be there. `readInt32BE` checks its arguments, which shows when it runs for every row. */
export function int32At(bytes: Buffer, at: number): number {
  return ((bytes[at] ?? 0) << 24) | ((bytes[at + 1] ?? 0) << 16) | ((bytes[at + 2] ?? 0) << 8) | (bytes[at + 3] ?? 0);
}

export function int32LEAt(bytes: Buffer, at: number): number {
  return (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8) | ((bytes[at + 2] ?? 0) << 16) | ((bytes[at + 3] ?? 0) << 24);
}
