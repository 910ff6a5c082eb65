import type {
  BoundValue,
  CapturedStatement,
  CommandResult,
  ConnectionContext,
  Outcome,
  PendingStatement,
  StatementError,
  TransactionState,
} from './capture.js';
import type { KeySampler } from './key-sampler.js';

/** A statement while its replies arrive. Once handed to the sink it is never touched again. */
export class Execution implements CapturedStatement {
  preparedSql: string | null = null;
  values: readonly BoundValue[] = [];
  attributes: Readonly<Record<string, string>> | undefined = undefined;
  noIndex = false;
  startedAt = Infinity;
  timeMs = 0;
  groupSize = 1;
  prepareMs: number | null = null;
  stalled = false;
  rows: number | null = null;
  keys: KeySampler | null = null;
  bytes = 0;
  uploadedBytes = 0;
  results: CommandResult[] = [];
  outcome: Outcome = 'unknown';
  error: StatementError | null = null;
  rolledBack = false;
  transaction: TransactionState = 'idle';

  constructor(
    readonly connectionId: number,
    readonly context: ConnectionContext,
    readonly sql: string,
    readonly sqlTruncated: boolean,
  ) {}

  addTime(startedAt: number, ms: number): void {
    this.startedAt = Math.min(this.startedAt, startedAt);
    this.timeMs += ms;
  }

  addRows(rows: number | null): void {
    if (rows !== null) this.rows = (this.rows ?? 0) + rows;
  }

  addResult(result: CommandResult): void {
    // A first `push` makes room for 17, and nearly every statement has one.
    if (this.results.length === 0) this.results = [result];
    else this.results.push(result);
  }

  fail(error: StatementError): void {
    this.outcome = 'error';
    this.error = error;
  }
}

export function pendingOf(
  { connectionId, context, sql, sqlTruncated, preparedSql, attributes }: Execution,
  startedAt: number,
): PendingStatement {
  return { connectionId, context, sql, sqlTruncated, preparedSql, attributes, startedAt };
}
