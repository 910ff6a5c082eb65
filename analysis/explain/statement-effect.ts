import type { Dialect } from '../sql/dialect.js';
import { BEFORE_EXPRESSION } from '../sql/keywords.js';
import { scan, type Scan } from '../sql/scan.js';
import { splitStatements } from '../sql/split-statements.js';
import { mainVerbIndex, pastSetStatement } from '../sql/subject.js';
import { isName, words, type Token } from '../sql/token.js';

/** What running a statement would do, as far as its text shows. The server has the last word. */
export type StatementEffect =
  | { readonly kind: 'read' | 'write'; readonly sql: string }
  /** It calls a function whose work no rollback undoes. */
  | { readonly kind: 'outside'; readonly sql: string; readonly through: string }
  | { readonly kind: 'refused'; readonly reason: string };

const READS = words('select values table');
const WRITES = words('insert update delete merge replace');
const ROW_LOCKS = words('update share no key');
const ESCAPES_ROLLBACK =
  /^"?(?:dblink\w*|lo_export|pg_(?:terminate_backend|cancel_backend|reload_conf|promote|rotate_logfile|switch_wal|(?:try_)?advisory_\w+|stat_\w*reset\w*|(?:create|drop|copy|logical|replication|backup|wal_replay|file)_\w+)|get_lock|release_\w*locks?)"?$/;

/** Allows only known kinds of statement: after `EXPLAIN `, a text that begins with ANALYZE would run. */
export function effectOf({ sql: text, code }: Scan): StatementEffect {
  const [tokens, second] = splitStatements(code);
  if (!tokens) return { kind: 'refused', reason: 'it holds no statement' };
  if (second) return { kind: 'refused', reason: 'it holds more than one statement' };
  const verb = tokens[mainVerbIndex(tokens, 0)];
  if (verb?.kind !== 'word' || !(READS.has(verb.text) || WRITES.has(verb.text))) {
    return { kind: 'refused', reason: 'only SELECT, INSERT, UPDATE, DELETE and their like have a plan' };
  }

  // Cut at the semicolons and not at its own tokens, so that a hint or version guard at either end stays whole.
  const first = code.findIndex((token) => token.text !== ';');
  const sql = text.slice(code[pastSetStatement(code, first) - 1]?.end, code[first + tokens.length]?.start).trim();
  const escape = tokens.find((token, at) => tokens[at + 1]?.text === '(' && ESCAPES_ROLLBACK.test(token.text));
  if (escape) return { kind: 'outside', sql, through: escape.text };
  return { kind: WRITES.has(verb.text) || tokens.some(writesOrLocks) ? 'write' : 'read', sql };
}

function writesOrLocks({ text }: Token, at: number, tokens: readonly Token[]): boolean {
  const next = tokens[at + 1]?.text ?? '';
  if (text === 'for') return ROW_LOCKS.has(next);
  return text === 'into' || (text === '(' && WRITES.has(next) && tokens[at + 2]?.text !== '(');
}

/** MySQL plans a write outside a read-only transaction, and planning may call its functions and advance its sequences. */
export function mayActWhenPlanned(sql: string, dialect: Dialect): boolean {
  const scanned = scan(sql, dialect);
  const { code } = scanned;
  const calls = (token: Token, at: number): boolean =>
    /^next(?:val)?$/.test(token.text) ||
    (isName(token) && code[at + 1]?.text === '(' && !BEFORE_EXPRESSION.has(token.text));
  return effectOf(scanned).kind !== 'read' && code.some(calls);
}
