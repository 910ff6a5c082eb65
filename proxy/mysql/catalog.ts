import type { ByteReader } from '../byte-reader.js';
import { Execution } from '../execution.js';
import { MAX_SQL_BYTES, MAX_VALUE_BYTES, MAX_VALUES_BYTES } from '../limits.js';
import type { ObserverOptions } from '../observer.js';
import type { SessionCommand } from '../session-command.js';
import type { ParameterMemory } from './parameters.js';
import type { RowLayout } from './row-keys.js';
import type { SessionState } from './session-state.js';

/** MariaDB's name for the statement that was prepared last. */
export const LAST_PREPARED = 0xffffffff;

export interface Text {
  readonly sql: string;
  readonly truncated: boolean;
  readonly commands: readonly (readonly SessionCommand[])[];
}

export interface Prepared extends ParameterMemory {
  readonly id: number;
  readonly text: Text;
  prepareMs: number | null;
  layout: RowLayout | null;
  /** An execution whose rows are still being fetched. */
  cursor: Execution | null;
}

/** The server's prepared statements, as they stand after the last command that it answered. */
export class Catalog {
  private readonly byId = new Map<number, Prepared>();
  /** Those of SQL's PREPARE. */
  private readonly byName = new Map<string, string>();
  private last: Prepared | undefined;

  constructor(
    private readonly session: SessionState,
    private readonly options: ObserverOptions,
  ) {}

  /** Takes the rest of the packet as SQL. */
  readText(body: ByteReader, cutShort: boolean): Text {
    const truncated = cutShort || body.remaining > MAX_SQL_BYTES;
    const sql = this.session.decodeSql(body.byteString(Math.min(body.remaining, MAX_SQL_BYTES)), truncated);
    return { sql, truncated, commands: this.options.readSessionCommands(sql, this.session.context.backslashEscapes) };
  }

  open({ sql, truncated, commands }: Text): Execution {
    const execution = new Execution(this.options.connectionId, this.session.context, sql, truncated);
    const command = commands.length === 1 ? commands[0]?.[0] : undefined;
    if (command?.kind === 'execute') execution.preparedSql = this.byName.get(command.name) ?? null;
    return execution;
  }

  report(execution: Execution): void {
    execution.transaction = this.session.transaction;
    this.options.sink.statement(execution);
  }

  find(id: number): Prepared | undefined {
    return id === LAST_PREPARED ? this.last : this.byId.get(id);
  }

  /** A failed prepare leaves no last statement. */
  beginPrepare(): void {
    this.last = undefined;
  }

  add(id: number, text: Text, parameterCount: number): Prepared {
    this.last = {
      id,
      text,
      parameterCount,
      types: [],
      names: [],
      longData: new Map(),
      prepareMs: null,
      layout: null,
      cursor: null,
    };
    this.byId.set(id, this.last);
    return this.last;
  }

  addLongData({ longData }: Prepared, body: ByteReader, cutShort: boolean): void {
    const index = body.uintLE(2);
    const before = longData.get(index) ?? { bytes: '', truncated: false };
    const held = [...longData.values()].reduce((sum, { bytes }) => sum + bytes.length, 0);
    const room = before.truncated ? 0 : Math.min(MAX_VALUE_BYTES - before.bytes.length, MAX_VALUES_BYTES - held);
    const bytes = before.bytes + body.byteString(Math.min(room, body.remaining));
    longData.set(index, { bytes, truncated: before.truncated || cutShort || body.remaining > 0 });
  }

  /** Forgets values that were sent ahead, and reports a cursor that the client gave up. */
  rewind(statement: Prepared): void {
    // Clearing allocates, even where there is nothing to clear.
    if (statement.longData.size > 0) statement.longData.clear();
    this.closeCursor(statement);
  }

  closeCursor(statement: Prepared): void {
    if (statement.cursor) this.report(statement.cursor);
    statement.cursor = null;
  }

  remove(statement: Prepared): void {
    this.closeCursor(statement);
    this.byId.delete(statement.id);
    if (this.last === statement) this.last = undefined;
  }

  clear(): void {
    for (const statement of this.byId.values()) this.remove(statement);
    this.byName.clear();
  }

  /** Applies what the first `count` statements of a text did to the connection. */
  apply({ commands }: Text, count: number): void {
    for (const command of commands.slice(0, count).flat()) {
      if (command.kind === 'prepare') this.byName.set(command.name, command.sql);
      else if (command.kind === 'deallocate') this.byName.delete(command.name);
      else if (command.kind === 'set' && command.name && 'text' in command.name) {
        this.session.infer(command.name.text, command.value && 'text' in command.value ? command.value.text : null);
      }
    }
  }
}
