import type { StatementLine, StoredText, StoredValue } from './format.js';
import { nextLine } from './read-lines.js';

const [NEWLINE, SPACE, QUOTE, COMMA, DOT, ZERO] = [0x0a, 0x20, 0x22, 0x2c, 0x2e, 0x30];
const [BACKSLASH, CLOSING_BRACKET, CLOSING_BRACE, LAST_ASCII] = [0x5c, 0x5d, 0x7d, 0x7f];

const OPENING = Buffer.from('{"type":"statement"');
const DEFINE = Buffer.from(',"define":{"sql":');
const NO_ROWS = Buffer.from(',"rows":null');
const VALUES = Buffer.from(',"values":[');
const NEW_KEYS = Buffer.from(',"same":0');
const SAME_KEYS = Buffer.from(',"same":1');
const IN_TRANSACTION = Buffer.from(',"transaction":"open"');
const TYPED_VALUE = Buffer.from('{"text":');
const ID = Buffer.from(',"id":');
const CONN = Buffer.from(',"conn":');
const CONTEXT = Buffer.from(',"context":');
const TEXT = Buffer.from(',"text":');
const AT = Buffer.from(',"at":');
const MS = Buffer.from(',"ms":');
const ROWS = Buffer.from(',"rows":');
const BYTES = Buffer.from(',"bytes":');
const SHAPE = Buffer.from(',"shape":');
const TYPE = Buffer.from(',"type":');

/** A whole number of this many digits is exact, so one division gives the value that `JSON.parse` would. */
const MAX_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: MAX_DIGITS }, (_, power) => Number(`1e${power}`));
/** Up to here, a string is built faster than Node's native code is called. */
const MAX_SPELLED_BYTES = 8;

/** Gives what `JSON.parse` would, in a fraction of its time for the lines that `encodeStatement` writes by hand. */
export class LineParser {
  private bytes: Buffer = Buffer.alloc(0);
  /** The line has been of the usual form so far. */
  private isUsual = true;
  /** After `parse`, even one that threw: where the next line begins. */
  next = 0;

  parse(bytes: Buffer, start: number): unknown {
    this.bytes = bytes;
    this.next = start;
    this.isUsual = true;
    const usual = this.statement();
    if (usual) return usual;
    this.next = nextLine(bytes, start);
    return JSON.parse(bytes.toString('utf8', start, this.next));
  }

  private statement(): StatementLine | null {
    if (!this.takes(OPENING)) return null;
    const line: StatementLine = {
      type: 'statement',
      id: this.numberAfter(ID),
      conn: this.numberAfter(CONN),
      context: this.numberAfter(CONTEXT),
      text: this.numberAfter(TEXT),
      define: this.takes(DEFINE) ? this.definition() : undefined,
      at: this.numberAfter(AT),
      ms: this.numberAfter(MS),
      rows: this.takes(NO_ROWS) ? null : this.numberAfter(ROWS),
      bytes: this.numberAfter(BYTES),
      values: this.takes(VALUES) ? this.values() : undefined,
      same: this.takes(NEW_KEYS) ? 0 : this.takes(SAME_KEYS) ? 1 : undefined,
      transaction: this.takes(IN_TRANSACTION) ? 'open' : undefined,
    };
    this.expectByte(CLOSING_BRACE);
    this.expectByte(NEWLINE);
    return this.isUsual ? line : null;
  }

  private definition(): StoredText {
    const text = { sql: this.string(), shape: this.numberAfter(SHAPE) };
    this.expectByte(CLOSING_BRACE);
    return text;
  }

  private values(): StoredValue[] {
    const values = [this.value()];
    while (this.isUsual && this.takesByte(COMMA)) values.push(this.value());
    this.expectByte(CLOSING_BRACKET);
    return values;
  }

  private value(): StoredValue {
    if (!this.takes(TYPED_VALUE)) return this.string();
    const value = { text: this.string(), type: this.numberAfter(TYPE) };
    this.expectByte(CLOSING_BRACE);
    return value;
  }

  /** Only one of plain ASCII, with no escapes. */
  private string(): string {
    this.expectByte(QUOTE);
    const { bytes, next: start } = this;
    let end = start;
    for (let byte = bytes[end] ?? 0; isPlain(byte); byte = bytes[end] ?? 0) end++;
    this.next = end;
    this.expectByte(QUOTE);
    if (!this.isUsual) return '';
    if (end - start > MAX_SPELLED_BYTES) return bytes.toString('latin1', start, end);
    let text = '';
    for (let at = start; at < end; at++) text += String.fromCharCode(bytes[at] ?? 0);
    return text;
  }

  /** Only one with no sign and no exponent. */
  private numberAfter(name: Buffer): number {
    if (!this.takes(name)) this.isUsual = false;
    const start = this.next;
    const whole = this.digits(0);
    const point = this.next;
    if (point - start > 1 && this.bytes[start] === ZERO) this.isUsual = false;
    const value = this.takesByte(DOT) ? this.digits(whole) / (POWERS_OF_TEN[this.next - point - 1] ?? NaN) : whole;
    if (this.next - start > MAX_DIGITS) this.isUsual = false;
    return value;
  }

  private digits(before: number): number {
    const { bytes, next: start } = this;
    let value = before;
    let at = start;
    for (let digit = (bytes[at] ?? 0) - ZERO; digit >= 0 && digit <= 9; digit = (bytes[++at] ?? 0) - ZERO) {
      value = value * 10 + digit;
    }
    if (at === start) this.isUsual = false;
    this.next = at;
    return value;
  }

  private expectByte(byte: number): void {
    if (!this.takesByte(byte)) this.isUsual = false;
  }

  private takesByte(byte: number): boolean {
    if (this.bytes[this.next] !== byte) return false;
    this.next++;
    return true;
  }

  private takes(text: Buffer): boolean {
    const { bytes, next } = this;
    const { length } = text;
    for (let at = 0; at < length; at++) if (bytes[next + at] !== text[at]) return false;
    this.next += length;
    return true;
  }
}

function isPlain(byte: number): boolean {
  return byte >= SPACE && byte < LAST_ASCII && byte !== QUOTE && byte !== BACKSLASH;
}
