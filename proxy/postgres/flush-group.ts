import type { Execution } from '../execution.js';
import type { Prepared } from './catalog.js';

/** These touch only the session's memory. JDBC sends BEGIN or SAVEPOINT together with the statement that needs it. */
const INSTANT_COMMANDS = new Set(['BEGIN', 'START TRANSACTION', 'SAVEPOINT', 'RELEASE', 'SET', 'DEALLOCATE']);

/**
 * Times the requests between two of the server's flushes (at a Sync, a Flush or an error). The server buffers its
 * replies until then, so the wire shows how long they took together and not how long each took.
 */
export class FlushGroup {
  private lastAnswerAt = 0;
  private startedAt: number | null = null;
  private busyMs = 0;
  private bytes = 0;
  private stalled = false;
  private members = new Set<Execution>();
  private lastMember: Execution | null = null;
  /** Who is charged when the group executes nothing. */
  private bound: Execution | null = null;
  private parsed: Prepared | null = null;

  /** The server works in order, so a request starts when it was sent or when the one before it ended. */
  startOf(sentAt: number): number {
    return Math.max(sentAt, this.lastAnswerAt);
  }

  answered(sentAt: number, now: number): void {
    const start = this.startOf(sentAt);
    this.startedAt ??= start;
    this.busyMs += Math.max(0, now - start);
    this.lastAnswerAt = now;
  }

  received(bytes: number): void {
    this.bytes += bytes;
  }

  markStalled(): void {
    this.stalled = true;
  }

  noteParse(statement: Prepared): void {
    this.parsed = statement;
  }

  noteBind(execution: Execution): void {
    this.bound = execution;
  }

  /** Gives an execution a share of the group's time, and the reply bytes since the previous one. */
  join(execution: Execution): void {
    execution.bytes += this.bytes;
    this.bytes = 0;
    this.members.add(execution);
    this.lastMember = execution;
  }

  has(execution: Execution): boolean {
    return this.members.has(execution);
  }

  /** A Sync on its own commits what ran before it, so `previous` pays for it. */
  close(previous: Execution | undefined): void {
    if (this.startedAt === null) return;
    const payer = this.lastMember ?? this.bound ?? (this.parsed ? undefined : previous);
    if (payer) this.join(payer);
    else if (this.parsed) this.parsed.prepareMs = this.busyMs;

    const working = this.members.size > 1 ? [...this.members].filter(doesWork).length : 0;
    let start = this.startedAt;
    for (const execution of this.members) {
      const share = working === 0 ? this.busyMs / this.members.size : doesWork(execution) ? this.busyMs / working : 0;
      execution.addTime(start, share);
      execution.groupSize = Math.max(execution.groupSize, this.members.size);
      execution.stalled ||= this.stalled;
      start += share;
    }

    this.members = new Set();
    this.startedAt = this.lastMember = this.bound = this.parsed = null;
    this.busyMs = this.bytes = 0;
    this.stalled = false;
  }
}

function doesWork({ results }: Execution): boolean {
  return !INSTANT_COMMANDS.has(results[0]?.command ?? '');
}
