import { int32LEAt } from '../byte-reader.js';
import { Command, HEADER_BYTES, MAX_PAYLOAD_BYTES, opensCommand } from './packet.js';

export interface Split {
  /** What can be forwarded as it is. */
  readonly passed: Buffer;
  /** Everything from the start of a COM_CHANGE_USER on. */
  readonly changeUser: Buffer | null;
}

/** Finds COM_CHANGE_USER in a client's stream before any of it is forwarded, since it may hold a password. */
export class ChangeUserWatch {
  /** The start of a packet that cannot be told apart yet. The server could not act on so little either. */
  private held: Buffer | null = null;
  private missing = 0;
  private sequence = 0;
  private length = 0;

  split(received: Buffer): Split {
    const chunk = this.held ? Buffer.concat([this.held, received]) : received;
    this.held = null;
    let offset = this.missing;
    while (offset < chunk.length) {
      const header = offset + HEADER_BYTES <= chunk.length ? int32LEAt(chunk, offset) : null;
      const length = (header ?? 1) & MAX_PAYLOAD_BYTES;
      const first = length === 0 ? 0 : chunk[offset + HEADER_BYTES];
      const isChangeUser =
        first === Command.ChangeUser && opensCommand((header ?? 0) >>> 24, this.sequence, this.length);
      if (header === null || first === undefined || isChangeUser) {
        this.missing = 0;
        const rest = Buffer.from(chunk.subarray(offset));
        if (!isChangeUser) this.held = rest;
        return { passed: chunk.subarray(0, offset), changeUser: isChangeUser ? rest : null };
      }
      this.sequence = header >>> 24;
      this.length = length;
      offset += HEADER_BYTES + length;
    }
    this.missing = offset - chunk.length;
    return { passed: chunk, changeUser: null };
  }
}
