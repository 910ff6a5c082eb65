import type { Gap, SessionEvent, SessionFacts } from '../../analysis/session-event.js';
import { codeOf } from '../errors.js';
import { checkLine } from './check-line.js';
import type { HeaderLine } from './format.js';
import { notASession, parseHeader } from './header.js';
import { LineDecoder } from './line-decoder.js';
import { LineParser } from './line-parser.js';
import { nextLine, readLines, type LineChunk } from './read-lines.js';
import { sizeOf, type SessionFiles } from './session-files.js';

export interface OpenedSession extends SessionFiles {
  /** A running proxy is recording it. */
  readonly live: boolean;
}

export type Progress = (fraction: number) => void;

const MISSING_SEGMENTS = 'the oldest segments of the session were deleted, as happens when it outgrows max_bytes';
const DAMAGED_LINES = 'the session file has damaged lines';

/** Reads all of a session's segments as one stream, in constant memory. */
export class SessionReader {
  private readonly parser = new LineParser();
  private header: HeaderLine | null = null;
  private finishedAt: number | null = null;
  private recordedGaps: readonly Gap[] = [];
  private statements = 0;
  private missing = 0;
  private damaged = 0;
  /** Each counts as one statement, until a header or the end line tells how many there were. */
  private unsettledLines = 0;
  /** Damaged lines that turned out to hold no statement. */
  private harmlessLines = 0;

  constructor(
    private readonly session: OpenedSession,
    private readonly onProgress?: Progress,
  ) {}

  async *events(): AsyncGenerator<readonly SessionEvent[]> {
    const totalBytes = sizeOf(this.session.segments);
    let readBytes = 0;
    for (const path of this.session.segments) {
      let decoder: LineDecoder | null = null;
      for await (const chunk of readLines(path)) {
        const { lines, unfinished } = chunk;
        const events: SessionEvent[] = [];
        let start = 0;
        // A later segment may be caught with its header half written.
        if (!decoder && (!unfinished || !this.header)) {
          start = nextLine(lines, 0);
          decoder = this.openSegment(lines.toString('utf8', 0, start), path);
        }
        for (; decoder && start < lines.length; start = this.parser.next) this.readLine(chunk, start, decoder, events);
        this.onProgress?.(Math.min(1, (readBytes += lines.length) / totalBytes));
        yield events;
      }
    }
    this.facts();
  }

  /** Complete once `events` has ended. */
  facts(): SessionFacts {
    const { header, finishedAt } = this;
    if (!header) throw notASession(this.session.segments[0] ?? this.session.id);
    const losses: Gap[] = [
      { kind: 'dropped', reason: MISSING_SEGMENTS, count: this.missing },
      { kind: 'dropped', reason: DAMAGED_LINES, count: this.damaged + this.unsettledLines },
    ];
    return {
      id: header.id,
      tag: header.tag,
      status: finishedAt !== null ? 'completed' : this.session.live ? 'active' : 'interrupted',
      values: header.values,
      startedAt: Date.parse(header.started_at),
      finishedAt,
      listen: header.listen,
      gaps: [
        ...this.recordedGaps,
        ...losses.filter(({ reason, count }) => count > 0 || (reason === DAMAGED_LINES && this.harmlessLines > 0)),
      ],
    };
  }

  private openSegment(text: string, path: string): LineDecoder {
    const previous = this.header;
    let header: HeaderLine;
    try {
      header = parseHeader(text, path);
      this.settle(header.statements_before, header.segment > (previous ? previous.segment + 1 : 0));
    } catch (error) {
      if (!previous || codeOf(error) === 'NEWER_FORMAT') throw error;
      header = { ...previous, segment: previous.segment + 1 };
      this.unsettledLines++;
    }
    this.header = header;
    return new LineDecoder(Date.parse(header.started_at));
  }

  /** `written` is the writer's own count of the statements up to here. */
  private settle(written: number, afterMissingSegments: boolean): void {
    const lost = written - this.statements - this.missing - this.damaged;
    if (lost > 0 && afterMissingSegments) this.missing += lost;
    else if (lost > 0) this.damaged += lost;
    else this.harmlessLines += this.unsettledLines;
    this.unsettledLines = 0;
  }

  private readLine(
    { lines, unfinished }: LineChunk,
    start: number,
    decoder: LineDecoder,
    events: SessionEvent[],
  ): void {
    try {
      const line = checkLine(this.parser.parse(lines, start));
      if (line.type === 'gaps') this.recordedGaps = [...line.gaps];
      else if (line.type === 'end') {
        this.finishedAt = Date.parse(line.finished_at) || null;
        this.settle(line.statements, false);
      }
      const event = decoder.decode(line);
      if (event) events.push(event);
      if (event?.type === 'statement') this.statements++;
    } catch {
      if (!unfinished && lines.toString('utf8', start, this.parser.next).trim() !== '') this.unsettledLines++;
    }
  }
}
