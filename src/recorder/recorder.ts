import type { FeedSession } from '../../analysis/live/feed-event.js';
import type { SqlText, ValuesMode } from '../../analysis/recorded-statement.js';
import type { Mark, ServedRequest, SessionEvent } from '../../analysis/session-event.js';
import type { CapturedStatement, CaptureSink, ConnectionContext, PendingStatement } from '../../proxy/capture.js';
import type { SessionWriter } from '../sessions/session-writer.js';
import { CallSiteNotes, type Note } from './call-site-notes.js';
import { SAMPLED_OUT, Sampler, type Sampling } from './sampler.js';
import { StatementPreparer } from './statement-preparer.js';

/** Statements come in runs, and are prepared together when the run is over or has reached this length. */
const RUN_LENGTH = 256;
/** The two clocks part when the machine sleeps or its time is set. */
const MAX_CLOCK_DRIFT_MS = 500;

export type Notify = (message: string) => void;

/** Follows the same events as the session file, whether or not one is being written. */
export interface Tap {
  readonly active: boolean;
  /** It reads the file's own lines, which saves encoding them twice. */
  readonly mirrors: boolean;
  beginSession(session: FeedSession | null, canMirror: boolean): void;
  mirror(lines: Buffer): void;
  /** The events that are not in those lines. */
  send(events: readonly SessionEvent[]): void;
}

/** Takes what the proxy captures, and passes it to the session that is recording, if any. */
export class Recorder implements CaptureSink {
  private readonly preparer: StatementPreparer;
  private readonly connections = new Map<number, SessionEvent>();
  private readonly unobservedReasons = new Map<number, string>();
  private readonly notes = new CallSiteNotes();
  private writer: SessionWriter | null = null;
  private pending: CapturedStatement[] = [];
  private sampler: Sampler | null = null;
  /** Takes effect with the next session. */
  sampling: Sampling | null = null;
  tap: Tap | null = null;
  private lastStatementId = 0;
  private clockOffset = performance.timeOrigin;

  constructor(
    values: ValuesMode,
    private readonly notify: Notify,
    maskedTags: readonly string[] = [],
  ) {
    this.preparer = new StatementPreparer(values, maskedTags);
  }

  /** From here on everything goes to `writer`, which first learns of the connections that are already open. */
  switchTo(writer: SessionWriter | null): void {
    this.drain();
    if (this.writer) this.writer.onLines = null;
    if (writer) writer.onLines = (lines) => this.tap?.mirror(lines);
    this.writer = writer;
    const identity = writer?.identity;
    this.tap?.beginSession(
      identity ? { id: identity.id, tag: identity.tag, started_at: identity.started_at } : null,
      writer !== null && !this.sampling,
    );
    this.lastStatementId = 0;
    this.sampler = this.sampling && new Sampler(this.sampling);
    this.preparer.beginSession();
    this.emit([...this.connections.values()]);
    for (const reason of this.unobservedReasons.values()) writer?.noteGap('unobserved', reason);
  }

  drain(): void {
    const offset = Date.now() - performance.now();
    if (Math.abs(offset - this.clockOffset) > MAX_CLOCK_DRIFT_MS) this.clockOffset = offset;
    if (this.pending.length === 0) return;

    const events: SessionEvent[] = [];
    for (const captured of this.pending) {
      try {
        events.push({
          type: 'statement',
          statement: this.preparer.statement(this.notes.label(captured), ++this.lastStatementId, this.clockOffset),
        });
      } catch {
        this.writer?.noteGap('dropped', "a fault in perfproxy's recorder");
      }
    }
    this.pending = [];
    this.emit(events);
  }

  statement(statement: CapturedStatement): void {
    if (!this.writer && !this.tap?.active) return;
    const length = this.pending.push(statement);
    if (length >= RUN_LENGTH) this.drain();
    else if (length === 1) setImmediate(() => this.drain());
  }

  /** An application's word on where its next statement on this connection comes from. */
  note(connectionId: number, note: Note): void {
    if (this.writer || this.tap?.active) this.notes.add(connectionId, note);
  }

  textOf(pending: PendingStatement): SqlText {
    return this.preparer.text(pending);
  }

  connected(connectionId: number, context: ConnectionContext, at: number): void {
    this.drain();
    const event: SessionEvent = {
      type: 'connect',
      connectionId,
      context: this.preparer.context(context),
      at: at + this.clockOffset,
    };
    this.connections.set(connectionId, event);
    this.notes.open(connectionId);
    this.emit([event]);
  }

  disconnected(connectionId: number, at: number): void {
    this.drain();
    this.unobservedReasons.delete(connectionId);
    this.notes.close(connectionId);
    if (this.connections.delete(connectionId))
      this.emit([{ type: 'disconnect', connectionId, at: at + this.clockOffset }]);
  }

  reset(connectionId: number, at: number): void {
    this.drain();
    this.emit([{ type: 'reset', connectionId, at: at + this.clockOffset }]);
  }

  mark(mark: Mark): void {
    this.drain();
    this.emit([{ type: 'mark', ...mark, at: performance.now() + this.clockOffset }]);
  }

  /** Takes a request that has just ended. */
  request(request: ServedRequest): void {
    this.drain();
    this.emit([{ type: 'request', ...this.preparer.request(request), at: performance.now() + this.clockOffset }]);
  }

  unobserved(connectionId: number, reason: string): void {
    this.unobservedReasons.set(connectionId, reason);
    this.writer?.noteGap('unobserved', reason);
    this.notify(`A connection is forwarded but not recorded: ${reason}.`);
  }

  warning(message: string): void {
    this.notify(message);
  }

  refused(reason: string): void {
    this.writer?.noteGap('refused', reason);
    this.notify(`A client was turned away: ${reason}.`);
  }

  private isInSample(event: SessionEvent): boolean {
    const kept = this.sampler?.keeps(event) ?? true;
    if (!kept) this.writer?.noteGap('dropped', SAMPLED_OUT);
    return kept;
  }

  private emit(events: readonly SessionEvent[]): void {
    const unwritten =
      this.writer?.write(this.sampler ? events.filter((event) => this.isInSample(event)) : events) ?? events;
    this.tap?.send(this.tap.mirrors ? unwritten : events);
  }
}
