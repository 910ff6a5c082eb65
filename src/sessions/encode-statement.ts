import type { StatementLine, StoredText, StoredValue } from './format.js';

/** Thousandths with their trailing zeros cut: `String` takes far longer over a fraction than over a whole number. */
const FRACTIONS = Array.from({ length: 1000 }, (_, thousandths) => String(thousandths / 1000).slice(1));

const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]{0,64}$/;

/** What `JSON.stringify` would write, in a fraction of its time for the usual line. */
export function encodeStatement(line: StatementLine): string {
  const { id, conn, context, text, define, at, ms, rows, bytes, values, same, transaction } = line;
  const isUsual =
    (line.links ?? line.group ?? line.prepare_ms ?? line.stalled ?? line.no_index ?? line.uploaded ?? line.results) ===
      undefined &&
    (line.outcome ?? line.error ?? line.rolled_back) === undefined &&
    at >= 0 &&
    ms >= 0;
  if (!isUsual) return `${JSON.stringify(line)}\n`;
  return (
    `{"type":"statement","id":${id},"conn":${conn},"context":${context},"text":${text}` +
    (define ? `,"define":${encodeText(define)}` : '') +
    `,"at":${decimal(at)},"ms":${decimal(ms)},"rows":${rows ?? 'null'},"bytes":${bytes}` +
    (values ? `,"values":${encodeValues(values)}` : '') +
    (same === undefined ? '' : `,"same":${same}`) +
    (transaction ? `,"transaction":"${transaction}"}\n` : '}\n')
  );
}

function encodeText(text: StoredText): string {
  const isUsual = (text.prepared_sql ?? text.tags ?? text.truncated ?? text.masked) === undefined;
  return isUsual ? `{"sql":${JSON.stringify(text.sql)},"shape":${text.shape}}` : JSON.stringify(text);
}

function encodeValues(values: readonly StoredValue[]): string {
  let list = '';
  for (const value of values) {
    const isTyped = typeof value === 'object' && value !== null;
    const text = isTyped ? value.text : value;
    const isUsual =
      !isTyped || (value.type !== undefined && (value.bytes ?? value.truncated ?? value.masked) === undefined);
    if (!isUsual || typeof text !== 'string' || !NEEDS_NO_ESCAPE.test(text)) return JSON.stringify(values);
    list += (list ? ',' : '') + (isTyped ? `{"text":"${text}","type":${value.type}}` : `"${text}"`);
  }
  return `[${list}]`;
}

function decimal(ms: number): string {
  const thousandths = Math.round(ms * 1000);
  return `${Math.floor(thousandths / 1000)}${FRACTIONS[thousandths % 1000] ?? ''}`;
}
