import type { Batch } from '../batches/batch.js';
import { clientOf } from '../client.js';
import type { Finding } from '../findings/finding.js';
import { findingId, type LiveListener } from '../live/live-analysis.js';
import { candidateOf } from '../n1/candidates.js';
import type { Loop } from '../n1/entry.js';
import { endOf, type RecordedStatement } from '../recorded-statement.js';
import type { ScoredBatch } from '../report/batch-scores.js';
import { roundMs } from '../round-ms.js';
import type { ServedRequest } from '../session-event.js';
import { routeOf, sourceOf } from '../sql/comment-tags.js';
import { HistoryRules, type HistoryOptions } from './history-rules.js';
import type { Facts, HistoryBatch } from './history.js';
import { Measure } from './measure.js';
import { PendingHistory } from './pending-history.js';
import { floorTo, MINUTE } from './spans.js';

const MAX_CELLS = 5000;
const MAX_SHAPES = 20_000;
const MAX_SQL_LENGTH = 8192;
const SERVER_ERROR = 500;

/** Statements that count under all the same keys, so that each costs one addition and not seven. */
interface Cell {
  readonly example: RecordedStatement;
  readonly route: string | null;
  readonly minute: number;
  readonly measure: Measure;
}

/** Turns what a live analysis finds into history. */
export class HistoryBuilder implements LiveListener {
  readonly pending = new PendingHistory();
  private readonly rules: HistoryRules;
  /** The latest for each hash. */
  private readonly cells = new Map<string, Cell[]>();
  private cellCount = 0;
  /** A finding names no user, so it is left out where all the statements of its shape were. */
  private readonly isShapeIgnored = new Map<string, boolean>();
  private readonly findings = new Map<string, { count: number; wastedMs: number }>();

  constructor(options: HistoryOptions) {
    this.rules = new HistoryRules(options);
  }

  /** Findings are counted from a session's start. */
  beginSession(): void {
    this.findings.clear();
  }

  statement(statement: RecordedStatement, batch: Batch): void {
    const route = routeOf(statement.text.tags) ?? batch.route;
    const isIgnored = this.rules.ignoresStatement(statement, route);
    if (this.rules.ignoresByUser) this.noteShape(statement.text.shape.hash, isIgnored);
    if (isIgnored) return;
    const { timeMs, rows, error } = statement;
    const at = endOf(statement);
    const measure = this.cellFor(statement, route).observeTime(timeMs, at);
    measure.rows += rows ?? 0;
    if (error) measure.errors++;
    if (timeMs < this.rules.slowMs(route)) return;

    const { hash } = statement.text.shape;
    const describe = (): Facts => describeShape(statement, route);
    this.pending.at(at, 'slow', hash, describe).observeTime(timeMs, at);
    this.pending.at(at, 'slow_total', '').observe(timeMs, at);
    const facts = { ...describe(), time_ms: roundMs(timeMs), rows, error_code: error?.code ?? null };
    this.pending.log({ at, kind: 'slow', key: hash, facts });
  }

  batch({ batch: { route, endedAt, hasLoop }, score, count }: ScoredBatch): void {
    if (route !== null && this.rules.ignoresRequest(route)) return;
    if (route !== null) this.pending.at(endedAt, 'batch', route).observe(count, endedAt).rows += hasLoop ? count : 0;
    const measures = [
      this.pending.at(endedAt, 'total', ''),
      ...(route === null ? [] : [this.pending.at(endedAt, 'route', route)]),
    ];
    for (const measure of measures) {
      measure.points += score * count;
      measure.weight += count;
    }
  }

  loops(loops: readonly Loop[], final: boolean): void {
    for (const loop of final ? loops : []) {
      const [first] = loop.members;
      if (!first || loop.evidence === 'repetition') continue;
      const { statement } = first;
      const route = routeOf(statement.text.tags) ?? first.batch.route;
      if (this.rules.ignoresStatement(statement, route)) continue;

      const at = endOf(statement);
      const describe = (): Facts => {
        const { message, parent, fix, orm_hint: ormHint } = candidateOf(loop)();
        return { ...describeShape(statement, route), message, parent, fix, orm_hint: ormHint };
      };
      const timeMs = loop.members.reduce((sum, member) => sum + member.statement.timeMs, 0);
      this.pending.at(at, 'n1', statement.text.shape.hash, describe).observeTime(timeMs, at).rows +=
        loop.members.length;
      this.cellFor(statement, route).loops++;
    }
  }

  /** A finding's own message and evidence may quote values, so neither is kept. */
  finding(finding: Finding): void {
    const { hash, normalized_sql: sql, table, route, source, evidence } = finding;
    const user = typeof evidence.user === 'string' ? evidence.user : null;
    if (this.rules.ignores({ hash, table, route, user }) || (hash !== null && this.isShapeIgnored.get(hash))) return;
    for (const { kind, severity, count, wasted_ms: wastedMs, fix } of [finding, ...finding.also]) {
      const key = `${kind}\t${findingId(finding)}`;
      const before = this.findings.get(key) ?? { count: 0, wastedMs: 0 };
      if (count <= before.count) continue;
      this.findings.set(key, { count, wastedMs });
      const describe = (): Facts => ({
        kind,
        severity,
        hash,
        normalized_sql: sql?.slice(0, MAX_SQL_LENGTH) ?? null,
        table,
        route,
        source,
        fix,
      });
      const measure = this.pending.at(Date.now(), 'finding', key, describe);
      measure.count += count - before.count;
      measure.sum += Math.max(0, wastedMs - before.wastedMs);
    }
  }

  request({ route, method, status, durationMs, exception, calls }: ServedRequest, at: number): void {
    if (this.rules.ignoresRequest(route)) return;
    const { pending } = this;
    const failed = exception !== null || (status ?? 0) >= SERVER_ERROR;
    for (const key of ['', route]) pending.at(at, 'request', key).observeTime(durationMs, at).errors += Number(failed);
    pending.at(at, 'status', `${route}\t${status ?? 'none'}`).observe(durationMs, at);
    if (exception) pending.at(at, 'exception', `${route}\t${exception.name}`).observe(durationMs, at);
    for (const call of calls) {
      pending.at(at, 'call', `${route}\t${call.host}`).observeTime(call.ms, at).errors += Number(
        (call.status ?? SERVER_ERROR) >= SERVER_ERROR,
      );
    }
    if (durationMs < this.rules.slowRequestMs(route)) return;
    const facts = { route, method, status, duration_ms: roundMs(durationMs), exception: exception?.name ?? null };
    pending.log({ at, kind: 'slow_request', key: route, facts });
  }

  take(): HistoryBatch {
    this.spreadCells();
    return this.pending.take();
  }

  private noteShape(hash: string, isIgnored: boolean): void {
    if (this.isShapeIgnored.size >= MAX_SHAPES) this.isShapeIgnored.clear();
    if (this.isShapeIgnored.get(hash) !== false) this.isShapeIgnored.set(hash, isIgnored);
  }

  private cellFor(statement: RecordedStatement, route: string | null): Measure {
    const minute = floorTo(endOf(statement), MINUTE);
    const { hash } = statement.text.shape;
    const client = clientOf(statement.context);
    const known = this.cells
      .get(hash)
      ?.find((cell) => cell.minute === minute && cell.route === route && clientOf(cell.example.context) === client);
    if (known) return known.measure;
    if (++this.cellCount > MAX_CELLS) this.spreadCells();
    const measure = new Measure();
    this.cells.set(hash, [{ example: statement, route, minute, measure }, ...(this.cells.get(hash) ?? [])]);
    return measure;
  }

  private spreadCells(): void {
    for (const { example, route, minute, measure } of [...this.cells.values()].flat()) {
      const { connection, user, application } = example.context;
      const { hash, table } = example.text.shape;
      this.pending.at(minute, 'shape', hash, () => describeShape(example, route)).merge(measure);
      const keys = { total: '', upstream: connection, table, route, user, application } as const;
      for (const kind of ['total', 'upstream', 'table', 'route', 'user', 'application'] as const) {
        const key = keys[kind];
        if (key !== null) this.pending.at(minute, kind, key).merge(measure);
      }
    }
    this.cells.clear();
    this.cellCount = 0;
  }
}

function describeShape({ text: { shape, tags }, context }: RecordedStatement, route: string | null): Facts {
  const { connection, driver, database, user, application, settings } = context;
  return {
    hash: shape.hash,
    normalized_sql: shape.normalizedSql.slice(0, MAX_SQL_LENGTH),
    operation: shape.operation,
    table: shape.table,
    connection,
    driver,
    database,
    search_path: settings.search_path ?? null,
    user,
    application,
    route,
    source: sourceOf(tags),
  };
}
