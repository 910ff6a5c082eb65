import type { BoundValue, CommandResult } from '../capture.js';
import { Execution } from '../execution.js';
import type { ObserverOptions } from '../observer.js';
import type { SessionCommand, SettingOperand } from '../session-command.js';
import { wireName, type RawSql, type RequestOf, type Target } from './frontend.js';
import type { RowLayout } from './row-keys.js';
import type { SessionState } from './session-state.js';

export interface Prepared {
  readonly sql: string;
  readonly truncated: boolean;
  readonly commands: readonly (readonly SessionCommand[])[];
  types: readonly number[];
  prepareMs: number | null;
  /** From its latest description. A driver may ask for one only once. */
  layout: RowLayout | null;
}

/** One run of a statement. A simple Query gets one too, as it does in the server. */
export interface Portal {
  readonly statement: Prepared;
  readonly execution: Execution;
  state: 'bound' | 'running' | 'finished';
  /** Rows seen since the last command tag. The tag of a suspended portal counts only its last batch. */
  dataRows: number;
  /** How many statements of its text the server has completed. */
  completed: number;
  resultFormats: readonly number[];
}

/** "char", name, text, json, bpchar, varchar, jsonb: even in binary form these are in the client's encoding. */
const TEXT_TYPES = new Set([18, 19, 25, 114, 1042, 1043, 3802]);
/** A script may hold millions of statements. The rows of all of them are still counted. */
const MAX_RESULTS = 1000;
const ALL_TEXT: readonly number[] = [];

export function endsTransaction({ command }: CommandResult): boolean {
  return command === 'COMMIT' || command === 'ROLLBACK' || command === 'PREPARE TRANSACTION';
}

/** The server's prepared statements and portals, as they stand after the last request that it answered. */
export class Catalog {
  readonly statements = new Map<string, Prepared>();
  readonly portals = new Map<string, Portal>();

  constructor(
    private readonly session: SessionState,
    private readonly options: ObserverOptions,
  ) {}

  parse({ text, truncated }: RawSql, types: readonly number[] = []): Prepared {
    return this.describeText(this.session.decode(text, truncated), truncated, types);
  }

  /** Stands in for text that never crossed this connection, such as a statement prepared inside a function. */
  placeholder(sql: string): Prepared {
    return { sql, truncated: false, commands: [], types: [], prepareMs: null, layout: null };
  }

  statement(name: string): Prepared {
    return this.statements.get(name) ?? this.placeholder(`EXECUTE ${this.quoteName(name)}`);
  }

  /** A portal that was never bound is a cursor from DECLARE, or a mistake that the server will name. */
  portal(name: string): Portal {
    return this.portals.get(name) ?? this.open(this.placeholder(`FETCH FROM ${this.quoteName(name)}`));
  }

  find(target: Target, name: string): Portal {
    return target === 'portal' ? this.portal(name) : this.open(this.statement(name));
  }

  open(statement: Prepared): Portal {
    const { sql, truncated, commands } = statement;
    const execution = new Execution(this.options.connectionId, this.session.context, sql, truncated);
    const command = commands.length === 1 ? commands[0]?.[0] : undefined;
    if (command?.kind === 'execute') execution.preparedSql = this.statements.get(wireName(command.name))?.sql ?? null;
    return { statement, execution, state: 'bound', dataRows: 0, completed: 0, resultFormats: ALL_TEXT };
  }

  bind(request: RequestOf<'bind'>, statement = this.statement(request.name)): Portal {
    const portal = this.open(statement);
    portal.execution.values = this.typed(request.values, statement);
    portal.resultFormats = request.resultFormats;
    return portal;
  }

  typed(values: readonly BoundValue[], statement: Prepared): BoundValue[] {
    return values.map(({ format, data, truncated }, index) => {
      const type = statement.types[index] || null;
      if (data === null) return { format, type, data, truncated };
      if (format === 'text') return { format, type, data: this.session.decode(data, truncated), truncated };
      if (type === null || !TEXT_TYPES.has(type)) return { format, type, data, truncated };
      return { format, type, data: Buffer.from(this.session.decode(data, truncated)).toString('latin1'), truncated };
    });
  }

  /** Notes the result of the portal's latest statement, and what that statement did to the connection. */
  complete(portal: Portal, result: CommandResult): void {
    const { execution } = portal;
    const rows = portal.dataRows > 0 ? portal.dataRows : result.rows;
    portal.dataRows = 0;
    execution.addRows(rows);
    if (portal.completed < MAX_RESULTS) {
      execution.addResult(rows === result.rows ? result : { command: result.command, rows });
    }
    this.apply(result.command, portal.statement.commands[portal.completed++], execution.values);
  }

  private apply(tag: string, commands: readonly SessionCommand[] | undefined, values: readonly BoundValue[]): void {
    if (tag === 'COMMIT') this.session.endTransaction(true);
    else if (tag === 'ROLLBACK' && commands?.[0]?.kind !== 'rollback-to-savepoint') this.session.endTransaction(false);
    else if (tag === 'DEALLOCATE ALL' || tag === 'DISCARD ALL') this.deallocateAll();
    if (tag === 'DISCARD ALL') {
      this.session.resetAll();
      this.session.set('role', null, false);
    }
    if (commands) for (const command of commands) this.run(command, values);
  }

  private run(command: SessionCommand, values: readonly BoundValue[]): void {
    if (command.kind === 'prepare')
      this.statements.set(wireName(command.name), this.describeText(command.sql, false, []));
    else if (command.kind === 'deallocate') this.statements.delete(wireName(command.name));
    else if (command.kind === 'reset-all') this.session.resetAll();
    else if (command.kind === 'set') {
      const name = operandText(command.name, values);
      if (name !== null) this.session.set(name.toLowerCase(), operandText(command.value, values), command.local);
    }
  }

  private deallocateAll(): void {
    for (const name of this.statements.keys()) if (name !== '') this.statements.delete(name);
  }

  private describeText(sql: string, truncated: boolean, types: readonly number[]): Prepared {
    const commands = this.options.readSessionCommands(sql, this.session.context.backslashEscapes);
    return { sql, truncated, commands, types, prepareMs: null, layout: null };
  }

  private quoteName(name: string): string {
    return `"${this.session.decode(name).replaceAll('"', '""')}"`;
  }
}

function operandText(operand: SettingOperand, values: readonly BoundValue[]): string | null {
  if (operand === null) return null;
  if ('text' in operand) return operand.text;
  const value = values[operand.parameter];
  if (value?.data == null) return null;
  return value.format === 'text' ? value.data : Buffer.from(value.data, 'latin1').toString();
}
