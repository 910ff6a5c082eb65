import { ByteReader } from '../byte-reader.js';
import type { PendingStatement, StatementError } from '../capture.js';
import { pendingOf, type Execution } from '../execution.js';
import { Fifo } from '../fifo.js';
import { MAX_PENDING_REQUESTS } from '../limits.js';
import { Unobservable, type ObserverOptions } from '../observer.js';
import { ServerStatus, type Capabilities } from './capabilities.js';
import { Catalog, type Prepared } from './catalog.js';
import { ExchangeDecoder, type Exchange } from './exchanges.js';
import type { Identity } from './login.js';
import { HEADER_BYTES, Marker } from './packet.js';
import { ReplyReader, type ReplyListener, type ReplyShape } from './reply-reader.js';
import { sampleRow, type RowLayout } from './row-keys.js';
import type { SessionState } from './session-state.js';

/** How the server answers a client that hung up in the middle of its login. */
const READ_ERROR = '1158';
const CLIENT_LEFT =
  'a client gave up its login. If it asked for a secure connection or a public key, start the proxy with --tls, ' +
  "or with a URL that has that client's password";

const CALL = /^(?:[\s{]|\/\*(?:[^*]|\*(?!\/))*\*\/|(?:--|#)[^\n]*\n)*call\b/i;
const MAX_RESULTS = 1000;
const MAX_WAITING_BYTES = 64 * 1024 * 1024;

interface Waiting {
  readonly payload: Buffer;
  readonly cutShort: boolean;
  readonly sentAt: number;
}

/**
 * Matches replies to commands. A command is decoded when the server gets to it and not when it was sent, since one
 * ahead of it may change the character set, or prepare the statement that it executes.
 */
export class Conversation implements ReplyListener {
  private readonly waiting = new Fifo<Waiting>();
  private readonly catalog: Catalog;
  private readonly decoder: ExchangeDecoder;
  private readonly replies: ReplyReader;
  private waitingBytes = 0;
  private current: Exchange | null = { kind: 'login', identity: null };
  /** What the current exchange's time and rows count towards. */
  private execution: Execution | null = null;
  private justPrepared: Prepared | null = null;
  private layout: RowLayout | null = null;
  private startedAt = 0;
  private status = 0;
  loggedIn = false;
  /** The server asked for a file, so the client's packets are no commands, whatever their numbers. */
  awaitsFile = false;
  /** When the chunk that is being read arrived. */
  now = 0;

  constructor(
    capabilities: Capabilities,
    private readonly session: SessionState,
    private readonly options: ObserverOptions,
  ) {
    this.catalog = new Catalog(session, options);
    this.decoder = new ExchangeDecoder(capabilities.flags, session, this.catalog);
    this.replies = new ReplyReader(capabilities, session, this);
    this.replies.expect('login');
  }

  get busy(): boolean {
    return this.current !== null && this.loggedIn;
  }

  command(body: ByteReader, cutShort: boolean): void {
    if (!this.current) return this.begin(body, cutShort, this.now);
    this.waitingBytes += body.remaining;
    if (this.waiting.length >= MAX_PENDING_REQUESTS || this.waitingBytes > MAX_WAITING_BYTES) {
      throw new Unobservable('more unanswered commands than perfproxy keeps');
    }
    this.waiting.push({ payload: Buffer.from(body.view(body.remaining)), cutShort, sentAt: this.now });
  }

  /** A file for LOAD DATA LOCAL, or a round of authentication. */
  upload(length: number): void {
    if (this.execution) this.execution.uploadedBytes += length;
    if (length === 0) this.awaitsFile = false;
  }

  fileRequested(): void {
    this.awaitsFile = true;
  }

  reply(body: ByteReader, length: number): void {
    if (this.execution) this.execution.bytes += length + HEADER_BYTES;
    if (this.current) this.replies.packet(body, length);
    // With nothing pending, an error says why the server is about to close the connection.
    else if (body.peek() !== Marker.Error) throw new Unobservable('a reply that matches no request');
  }

  runningSince(time: number): PendingStatement | null {
    const { execution, startedAt } = this;
    return execution && startedAt <= time ? pendingOf(execution, startedAt) : null;
  }

  stalled(): void {
    if (this.execution) this.execution.stalled = true;
  }

  result(kind: 'rows' | 'ok', rows: number, status: number): void {
    const { execution } = this;
    this.status = status;
    if (!execution) return;
    // The OK that closes a CALL repeats the count of the procedure's last statement.
    if (kind === 'rows' || !isCall(execution)) execution.addRows(rows);
    execution.noIndex ||= (status & (ServerStatus.NoIndex | ServerStatus.NoGoodIndex)) !== 0;
    if (this.current?.kind === 'run' && execution.results.length < MAX_RESULTS) {
      execution.addResult({ command: kind === 'rows' ? 'ROWS' : 'OK', rows });
    }
  }

  described(layout: RowLayout | null): void {
    const statement = this.statement ?? this.justPrepared;
    // MariaDB leaves out the definitions that the client already has.
    if (statement) statement.layout = layout ?? statement.layout;
    else this.layout = layout;
  }

  row(body: ByteReader, cutShort: boolean): void {
    const { execution, statement } = this;
    const layout = statement ? statement.layout : this.layout;
    if (execution && layout && !execution.keys?.full) sampleRow(body, execution, layout, statement !== null, cutShort);
  }

  prepared(id: number, parameterCount: number): void {
    if (this.current?.kind === 'prepare') this.justPrepared = this.catalog.add(id, this.current.text, parameterCount);
  }

  redirected(url: string): void {
    this.options.sink.warning?.(
      `The database redirects clients to ${url}. A driver that follows it bypasses the proxy and is not recorded.`,
    );
  }

  done(error: StatementError | null): void {
    const exchange = this.current;
    this.current = null;
    if (exchange) this.conclude(exchange, error);
    this.execution = null;
    this.status = 0;
    this.awaitsFile = false;
    this.session.endCommand();
    this.beginWaiting();
  }

  close(): void {
    if (!this.loggedIn) return;
    if (this.execution && this.replies.partialRows > 0) this.execution.addRows(this.replies.partialRows);
    while (this.current) {
      const { execution, current } = this;
      if (execution) execution.outcome = 'unknown';
      execution?.addTime(this.startedAt, this.now - this.startedAt);
      if (execution && current.kind === 'run') this.catalog.report(execution);
      this.current = null;
      this.beginWaiting();
    }
    this.catalog.clear();
  }

  private begin(body: ByteReader, cutShort: boolean, sentAt: number): void {
    const exchange = (this.current = this.decoder.decode(body, cutShort));
    const { justPrepared } = this;
    this.justPrepared = null;
    this.execution = exchange?.kind === 'fetch' ? (exchange.statement?.cursor ?? null) : null;
    if (exchange?.kind === 'run') {
      this.execution = exchange.execution;
      const { statement } = exchange;
      // Sent together, the prepare and the execution are one round trip.
      const together = statement === justPrepared && sentAt < this.now;
      if (statement?.prepareMs && together) this.execution.addTime(this.startedAt, statement.prepareMs);
      else if (statement) this.execution.prepareMs = statement.prepareMs;
      if (statement) statement.prepareMs = null;
    }
    this.startedAt = this.now;
    if (exchange) this.replies.expect(shapeOf(exchange));
  }

  private beginWaiting(): void {
    while (!this.current) {
      const next = this.waiting.shift();
      if (!next) return;
      this.waitingBytes -= next.payload.length;
      this.begin(ByteReader.of(next.payload), next.cutShort, next.sentAt);
    }
  }

  private conclude(exchange: Exchange, error: StatementError | null): void {
    if (exchange.kind === 'prepare' && error) this.execution = this.catalog.open(exchange.text);
    const { execution } = this;
    const ms = this.now - this.startedAt;
    execution?.addTime(this.startedAt, ms);
    if (error) execution?.fail(error);
    else if (execution) execution.outcome = 'ok';

    switch (exchange.kind) {
      case 'run': {
        const { text, statement, cursor } = exchange;
        if (text.commands.length > 0) this.catalog.apply(text, error ? exchange.execution.results.length : Infinity);
        if (statement && cursor && this.cursorIsOpen) statement.cursor = exchange.execution;
        else this.catalog.report(exchange.execution);
        break;
      }
      case 'fetch':
        if (exchange.statement && !this.cursorIsOpen) this.catalog.closeCursor(exchange.statement);
        break;
      case 'prepare':
        if (execution) this.catalog.report(execution);
        else if (this.justPrepared) this.justPrepared.prepareMs = ms;
        break;
      case 'use':
        if (!error) this.session.infer('database', exchange.database);
        break;
      case 'login':
        return this.concludeLogin(exchange, error);
      case 'reset':
        if (!error) this.reset();
    }
  }

  private concludeLogin({ identity }: Exchange & { kind: 'login' }, error: StatementError | null): void {
    const { sink, connectionId } = this.options;
    if (identity) return this.reset(error ? undefined : identity);
    if (error?.code === READ_ERROR) return sink.refused(CLIENT_LEFT);
    if (error) return sink.refused(`the database refused the login: ${error.message}`);
    this.loggedIn = true;
    sink.connected(connectionId, this.session.context, this.now);
  }

  private reset(identity?: Identity): void {
    this.catalog.clear();
    this.session.reset(identity);
    this.options.sink.reset?.(this.options.connectionId, this.now);
  }

  /** The prepared statement that is running, whose rows are binary. */
  private get statement(): Prepared | null {
    return this.current && 'statement' in this.current ? (this.current.statement ?? null) : null;
  }

  private get cursorIsOpen(): boolean {
    return (this.status & (ServerStatus.CursorExists | ServerStatus.LastRowSent)) === ServerStatus.CursorExists;
  }
}

function shapeOf(exchange: Exchange): ReplyShape {
  switch (exchange.kind) {
    case 'run':
      return exchange.cursor ? 'cursor' : 'result';
    case 'prepare':
      return 'prepared';
    case 'fetch':
      return 'rows';
    case 'login':
      return 'login';
    case 'unrecorded':
      return exchange.shape;
    default:
      return 'single';
  }
}

function isCall({ sql, results }: Execution): boolean {
  return results.length > 0 && CALL.test(sql);
}
