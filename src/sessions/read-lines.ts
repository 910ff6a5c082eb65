import { open } from 'node:fs/promises';
import { codeOf, messageOf, PerfproxyError } from '../errors.js';

const CHUNK_BYTES = 256 * 1024;
/** Above the longest line that the capture limits allow, with every character escaped. */
const MAX_LINE_BYTES = 64 * 1024 * 1024;
const NEWLINE = 0x0a;

export interface LineChunk {
  /** Each with its line break. */
  readonly lines: Buffer;
  /** The file ended with no line break after this line, so it may still be being written. */
  readonly unfinished: boolean;
}

/** Streams a file's lines a chunk at a time, from a byte offset. A file that was pruned meanwhile has none. */
export async function* readLines(path: string, from = 0): AsyncGenerator<LineChunk> {
  let file;
  try {
    file = await open(path);
    let carried: Buffer[] = [];
    for (let position = from; ;) {
      const { bytesRead, buffer } = await file.read(Buffer.allocUnsafe(CHUNK_BYTES), 0, CHUNK_BYTES, position);
      if (bytesRead === 0) break;
      position += bytesRead;
      const chunk = buffer.subarray(0, bytesRead);
      const lastBreak = chunk.lastIndexOf(NEWLINE);
      if (lastBreak !== -1) {
        const whole = Buffer.concat([...carried, chunk.subarray(0, lastBreak + 1)]);
        carried = [];
        yield { lines: whole, unfinished: false };
      }
      if (carried.push(chunk.subarray(lastBreak + 1)) * CHUNK_BYTES > MAX_LINE_BYTES)
        throw new Error('a line is longer than 64 MiB');
    }
    const rest = Buffer.concat(carried);
    if (rest.length > 0) yield { lines: rest, unfinished: true };
  } catch (error) {
    if (codeOf(error) !== 'ENOENT')
      throw new PerfproxyError('BAD_SESSION_FILE', `Cannot read ${path}: ${messageOf(error)}.`);
  } finally {
    await file?.close();
  }
}

export function textsOf({ lines, unfinished }: LineChunk): string[] {
  return lines.toString('utf8', 0, unfinished ? lines.length : lines.length - 1).split('\n');
}

/** Where the line after the one at `start` begins. */
export function nextLine(lines: Buffer, start: number): number {
  return lines.indexOf(NEWLINE, start) + 1 || lines.length;
}
