import type { SessionEvent } from '../../analysis/session-event.js';
import type { Line } from '../sessions/format.js';
import { LineDecoder } from '../sessions/line-decoder.js';
import { LineParser } from '../sessions/line-parser.js';

/** Decodes session lines as they are written. */
export class LineStream {
  private readonly parser = new LineParser();
  private decoder: LineDecoder;

  constructor(epoch: number) {
    this.decoder = new LineDecoder(epoch);
  }

  /** `bytes` are whole lines. */
  read(bytes: Uint8Array, onEvent: (event: SessionEvent) => void): void {
    const lines = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let start = 0; start < lines.length;) {
      const line = this.parser.parse(lines, start) as Line;
      start = this.parser.next;
      if (line.type === 'header') this.decoder = new LineDecoder(Date.parse(line.started_at));
      const event = this.decoder.decode(line);
      if (event) onEvent(event);
    }
  }
}
