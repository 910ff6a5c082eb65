import { NOTHING } from './packet.js';

/** Bytes that wait for the rest of their frame. They are joined once it is whole, not at every chunk. */
export class PendingFrames {
  private parts: Buffer[] = [];
  private length = 0;

  add(chunk: Buffer): void {
    this.parts.push(Buffer.from(chunk));
    this.length += chunk.length;
  }

  /** The first bytes, or as many as there are. */
  peek(count: number): Buffer {
    const [first = NOTHING] = this.parts;
    return (first.length < count ? this.joined() : first).subarray(0, count);
  }

  /** A frame whose header is this long and begins with the length of the rest. */
  take(headerBytes: number): Buffer | null {
    const size = this.length < headerBytes ? Infinity : headerBytes + this.peek(3).readUIntLE(0, 3);
    if (this.length < size) return null;
    const all = this.joined();
    this.parts = [all.subarray(size)];
    this.length -= size;
    return all.subarray(0, size);
  }

  takeAll(): Buffer | null {
    const all = this.length > 0 ? this.joined() : null;
    this.parts = [];
    this.length = 0;
    return all;
  }

  private joined(): Buffer {
    if (this.parts.length > 1) this.parts = [Buffer.concat(this.parts)];
    return this.parts[0] ?? NOTHING;
  }
}
