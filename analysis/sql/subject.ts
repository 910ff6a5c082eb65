import { QUERY_START } from './keywords.js';
import type { Scan } from './scan.js';
import { splitStatements } from './split-statements.js';
import { nameOf } from './token-text.js';
import { closingParenthesis, findOutsideParentheses, isName, words, type Token } from './token.js';

export interface Subject {
  readonly operation: string;
  readonly table: string | null;
}

const MAIN_VERBS = words('select insert update delete merge values table replace');
const BEFORE_TABLE = words('only lateral into table from if not exists low_priority high_priority delayed ignore');
/** Elsewhere these words may be a table's name. */
const OPTIONS_OF = new Map([
  ['lock', words('tables')],
  ['vacuum', words('full freeze verbose analyze')],
  ['analyze', words('verbose')],
]);
const TABLE_FOLLOWS = words(
  'insert replace merge update truncate copy lock vacuum analyze table describe desc optimize',
);
const TABLE_IS_NAMED = words('create alter drop load');
const QUERY_FOLLOWS = words('explain declare prepare');
/** Each subquery, join or common table expression that is followed costs a pass over the statement. */
const MAX_STEPS = 24;

/** What a text does, and to which table. Of several statements, the first with a table speaks for all. */
export function subjectOf(scan: Scan): Subject {
  let first: Subject | undefined;
  for (const tokens of splitStatements(scan.code)) {
    const verb = tokens[mainVerbIndex(tokens, 0)];
    const subject = {
      operation: verb?.kind === 'word' ? verb.text.toUpperCase() : 'UNKNOWN',
      table: new TableFinder(tokens, scan).inStatement(0),
    };
    if (subject.table !== null) return subject;
    first ??= subject;
  }
  return first ?? { operation: 'EMPTY', table: null };
}

/** MariaDB's JDBC driver and Node connector put `SET STATEMENT … FOR` before a statement that has a timeout. */
export function pastSetStatement(tokens: readonly Token[], from: number): number {
  if (tokens[from]?.text !== 'set' || tokens[from + 1]?.text !== 'statement') return from;
  return findOutsideParentheses(tokens, from, ({ text }) => text === 'for') + 1 || from;
}

/** Looks past that, opening parentheses and a WITH clause. */
export function mainVerbIndex(tokens: readonly Token[], from: number): number {
  let index = pastSetStatement(tokens, from);
  while (tokens[index]?.text === '(') index++;
  if (tokens[index]?.text !== 'with') return index;
  const verb = findOutsideParentheses(
    tokens,
    index,
    ({ text }, at) =>
      tokens[at - 1]?.text !== 'with' && (MAIN_VERBS.has(text) || (text === '(' && tokens[at - 1]?.text === ')')),
  );
  if (verb === -1) return index;
  for (index = verb; tokens[index]?.text === '(';) index++;
  return index;
}

class TableFinder {
  private steps = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly scan: Scan,
  ) {}

  inStatement(from: number): string | null {
    if (++this.steps > MAX_STEPS) return null;
    const { tokens } = this;
    const at = mainVerbIndex(tokens, from);
    const verb = tokens[at]?.text ?? '';
    if (verb === 'select' || verb === 'delete') return this.inQuery(at);
    if (TABLE_FOLLOWS.has(verb)) return this.afterVerb(verb, at + 1);

    if (QUERY_FOLLOWS.has(verb)) {
      const query = findOutsideParentheses(tokens, at + 1, ({ text }) => QUERY_START.has(text));
      return query === -1 ? null : this.inStatement(query);
    }
    if (!TABLE_IS_NAMED.has(verb)) return null;
    const object = findOutsideParentheses(
      tokens,
      at,
      ({ text }, index) => (text === 'table' && tokens[index - 1]?.text !== 'returns') || text === 'index',
    );
    const marker =
      tokens[object]?.text === 'index' ? findOutsideParentheses(tokens, object, ({ text }) => text === 'on') : object;
    return marker === -1 ? null : this.tableAt(marker + 1, false);
  }

  private afterVerb(verb: string, from: number): string | null {
    const { tokens } = this;
    const options = OPTIONS_OF.get(verb);
    let at = options && tokens[from]?.text === '(' ? closingParenthesis(tokens, from) + 1 : from;
    while (options?.has(tokens[at]?.text ?? '')) at++;
    return tokens[at]?.text === 'select' ? this.inStatement(at) : this.tableAt(at, false);
  }

  private inQuery(verb: number): string | null {
    const { tokens } = this;
    const find = (keyword: string, from: number): number =>
      findOutsideParentheses(
        tokens,
        from,
        ({ text }, at) => text === keyword && tokens[at - 1]?.text !== 'distinct' && tokens[at - 1]?.text !== '.',
      );
    let source = find('from', verb);
    if (source === -1) {
      // As in `SELECT EXISTS (SELECT … FROM t)`. A common table expression's query ends with its parentheses.
      const end = tokens[verb - 1]?.text === '(' ? closingParenthesis(tokens, verb - 1) : tokens.length;
      const subquery = tokens.findIndex(({ text }, at) => at > verb && at < end && text === 'select');
      return subquery === -1 ? null : this.inStatement(subquery);
    }
    // The first source may be a function or a list of values.
    for (; source !== -1 && ++this.steps <= MAX_STEPS; source = find('join', source + 1)) {
      const table = this.tableAt(source + 1, true);
      if (table !== null) return table;
    }
    return null;
  }

  private tableAt(from: number, mayBeFunction: boolean): string | null {
    const { tokens } = this;
    let at = from;
    while (BEFORE_TABLE.has(tokens[at]?.text ?? '') || tokens[at]?.text === '(') {
      if (tokens[at++]?.text === '(' && QUERY_START.has(tokens[at]?.text ?? '')) return this.inStatement(at);
    }
    const first = at;
    while (tokens[at + 1]?.text === '.') at += 2;
    const token = tokens[at];
    if (!isName(token) || token.text === 'dual' || (mayBeFunction && tokens[at + 1]?.text === '(')) return null;

    const name = nameOf(token, this.scan);
    const body = at === first ? this.commonTableBody(name, at) : -1;
    return body === -1 ? name : this.inStatement(body);
  }

  /** Where the query that defines `name` begins, if a WITH clause that ends before `usedAt` has it. */
  private commonTableBody(name: string, usedAt: number): number {
    const { tokens } = this;
    const defined = tokens.findIndex(
      (token, at) =>
        at < usedAt &&
        isName(token) &&
        nameOf(token, this.scan) === name &&
        /^(?:with|recursive|,)$/.test(tokens[at - 1]?.text ?? '') &&
        /^(?:as|\()$/.test(tokens[at + 1]?.text ?? ''),
    );
    if (defined === -1 || !tokens.some(({ text }, at) => at < defined && text === 'with')) return -1;
    const body = findOutsideParentheses(
      tokens,
      defined,
      ({ text }, at) => text === '(' && /^(?:as|materialized)$/.test(tokens[at - 1]?.text ?? ''),
    );
    // Inside its own body, the name is the table that it hides.
    return body !== -1 && closingParenthesis(tokens, body) < usedAt ? body : -1;
  }
}
