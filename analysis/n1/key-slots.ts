import type { Scan } from '../sql/scan.js';
import { mainVerbIndex, pastSetStatement } from '../sql/subject.js';
import { nameOf } from '../sql/token-text.js';
import { findOutsideParentheses, isName, words, type Token } from '../sql/token.js';

/** A value by which a statement picks its rows. Limits, ranges and lists are not: pages and eager loads vary those. */
export interface KeySlot {
  /** The index of its token. */
  readonly at: number;
  /** Which bound value it is, counted from 0. Null for a literal. */
  readonly parameter: number | null;
  /** What it is compared with. Null for a function's argument. */
  readonly column: string | null;
}

const MAX_SLOTS = 8;
const LOOKS_UP = words('select update delete call');
const MATCHES = words('= <=> like ilike @> ?');
const RANGES = words('< > <= >= between');
/** These wrap a value and leave it a key. */
const WRAPPERS = words('( cast lower upper binary unhex uuid_to_bin convert _binary');
const HOUSEKEEPING = /^(?:pg_|set_config|current_setting|nextval|setval|currval|sleep|get_lock|release_lock)/;

export function keySlots(scanned: Scan): KeySlot[] {
  const { code } = scanned;
  const verbAt = mainVerbIndex(code, 0);
  const verb = code[verbAt]?.text ?? '';
  if (!LOOKS_UP.has(verb)) return [];
  // What an UPDATE assigns does not pick rows.
  const from =
    verb === 'update'
      ? findOutsideParentheses(code, verbAt, ({ text }) => text === 'where')
      : pastSetStatement(code, 0);
  if (from === -1) return [];

  const slots: KeySlot[] = [];
  const ranged: (string | null)[] = [];
  let placeholders = 0;
  for (let at = 0; at < code.length && slots.length < MAX_SLOTS; at++) {
    const token = code[at];
    if (token?.kind !== 'parameter' && token?.kind !== 'number' && token?.kind !== 'string') continue;
    const parameter =
      token.kind !== 'parameter' ? null : token.text === '?' ? placeholders++ : Number(token.text.slice(1)) - 1;
    if (at < from) continue;

    let left = at - 1;
    while (WRAPPERS.has(code[left]?.text ?? '')) left--;
    const operator = code[left]?.text ?? '';
    const isAlone = code[afterCast(code, at)]?.text !== ',';
    if (RANGES.has(operator)) ranged.push(columnBefore(scanned, left));
    else if (code[left]?.kind !== 'parameter' && (MATCHES.has(operator) || (operator === 'in' && isAlone))) {
      const column = columnBefore(scanned, left);
      if (column !== null) slots.push({ at, parameter, column });
    } else if (code[at + 1]?.text === '=' && isName(code[at + 2])) {
      slots.push({ at, parameter, column: columnAfter(scanned, at + 2) });
    } else if (isRoutineArgument(code, verbAt, at)) slots.push({ at, parameter, column: null });
  }
  // As in `a > ? OR (a = ? AND id > ?)`, which finds the next page.
  return ranged.length === 0 ? slots : slots.filter(({ column }) => column === null || !ranged.includes(column));
}

/** Past `::type`, or the `AS type)` of a CAST. */
function afterCast(code: readonly Token[], at: number): number {
  const next = code[at + 1]?.text;
  return at + (next === '::' ? 3 : next === 'as' ? 4 : 1);
}

function columnBefore(scanned: Scan, operatorAt: number): string | null {
  const { code } = scanned;
  let at = operatorAt - 1;
  for (;;) {
    if (code[at]?.text === ')') at--;
    else if (/^(?:::|->>?|as)$/.test(code[at - 1]?.text ?? '')) at -= 2;
    else break;
  }
  const token = code[at];
  return isName(token) && token.text !== 'not' ? nameOf(token, scanned) : null;
}

function columnAfter(scanned: Scan, from: number): string | null {
  const { code } = scanned;
  let at = from;
  while (code[at + 1]?.text === '.' || code[at + 1]?.text === '(') at += 2;
  const token = code[at];
  return isName(token) ? nameOf(token, scanned) : null;
}

/** `CALL p(?)`, `SELECT f(?)` and `SELECT * FROM f(?)`, with the name qualified or not. */
function isRoutineArgument(code: readonly Token[], verbAt: number, at: number): boolean {
  let open = verbAt + (code[verbAt + 1]?.text === '*' && code[verbAt + 2]?.text === 'from' ? 4 : 2);
  if (code[open]?.text === '.') open += 2;
  const name = code[open - 1];
  if (code[open]?.text !== '(' || !isName(name) || HOUSEKEEPING.test(name.text) || at - open > 2 * MAX_SLOTS)
    return false;
  return at > open && code.slice(open + 1, at).every(({ kind, text }) => kind !== 'punctuation' || text === ',');
}
