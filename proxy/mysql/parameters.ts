/** The values in COM_QUERY, COM_STMT_EXECUTE and COM_STMT_BULK_EXECUTE. */

import type { ByteReader } from '../byte-reader.js';
import type { BoundValue, ByteString } from '../capture.js';
import { decodeText } from '../decode-text.js';
import { nullValue, readValue, stringValue } from './binary-values.js';
import { readLength, readString } from './packet.js';

/** Not a wire type: it marks a bulk row's DEFAULT or IGNORE, which stands for no value at all. */
export const KEYWORD_TYPE = 0x100;

const PARAMETER_COUNT_AVAILABLE = 0x08;
const BULK_SENDS_TYPES = 0x80;
const BULK_INDICATORS = [null, null, 'DEFAULT', 'IGNORE', 'IGNORE'];
const MAX_BULK_VALUES = 65_535;

export interface LongData {
  readonly bytes: ByteString;
  readonly truncated: boolean;
}

/** What a statement remembers from one execution to the next. */
export interface ParameterMemory {
  readonly parameterCount: number;
  types: readonly number[];
  names: readonly string[];
  /** By parameter. These values were sent ahead, and are absent from the execution. */
  readonly longData: Map<number, LongData>;
}

export interface Reading {
  readonly encoding: string;
  /** Only part of the packet was kept. */
  readonly cutShort: boolean;
}

export interface Parameters {
  readonly values: readonly BoundValue[];
  readonly attributes?: Readonly<Record<string, string>>;
}

const NONE: Parameters = { values: [] };

/** Leaves `body` at the start of the SQL. */
export function readQueryAttributes(body: ByteReader, reading: Reading): Parameters['attributes'] {
  const count = readLength(body);
  readLength(body);
  if (count === 0) return undefined;
  const memory = { parameterCount: 0, types: [], names: [], longData: new Map<number, LongData>() };
  return readBlock(body, count, true, memory, reading).attributes;
}

/** `body` stands after the iteration count. With `named`, query attributes follow the statement's own parameters. */
export function readExecuteParameters(
  body: ByteReader,
  flags: number,
  named: boolean,
  memory: ParameterMemory,
  reading: Reading,
): Parameters {
  const hasCount = named && (memory.parameterCount > 0 || flags & PARAMETER_COUNT_AVAILABLE) && body.remaining > 0;
  const count = hasCount ? readLength(body) : memory.parameterCount;
  return count === 0 ? NONE : readBlock(body, count, named, memory, reading);
}

/** Every row's values, one row after another. */
export function readBulkParameters(body: ByteReader, memory: ParameterMemory, reading: Reading): Parameters {
  if (body.uintLE(2) & BULK_SENDS_TYPES) {
    memory.types = Array.from({ length: memory.parameterCount }, () => body.uintLE(2));
  }
  const values: BoundValue[] = [];
  while (body.remaining > 0 && memory.types.length > 0 && values.length < MAX_BULK_VALUES) {
    const type = memory.types[values.length % memory.types.length] ?? 0;
    const indicator = body.uint8();
    const keyword = BULK_INDICATORS[indicator];
    if (indicator === 0) values.push(readValue(body, type, reading.encoding, reading.cutShort));
    else values.push(keyword ? { ...nullValue(KEYWORD_TYPE), data: keyword } : nullValue(type));
  }
  if (reading.cutShort || body.remaining > 0) values.push({ format: 'text', type: null, data: '', truncated: true });
  return { values };
}

function readBlock(
  body: ByteReader,
  count: number,
  named: boolean,
  memory: ParameterMemory,
  { encoding, cutShort }: Reading,
): Parameters {
  const nulls = body.byteString(Math.ceil(count / 8));
  if (body.uint8() !== 0) {
    const types: number[] = [];
    const names: string[] = [];
    while (types.length < count) {
      types.push(body.uintLE(2));
      if (named) names.push(decodeText(readString(body), encoding));
    }
    memory.types = types;
    memory.names = names;
  }

  const { types, longData } = memory;
  const values = new Array<BoundValue>(Math.min(count, types.length));
  for (let index = 0; index < values.length; index++) {
    const type = types[index] ?? 0;
    const sentAhead = longData.size > 0 ? longData.get(index) : undefined;
    const isNull = nulls.charCodeAt(index >> 3) & (1 << (index & 7));
    if (sentAhead) values[index] = stringValue(sentAhead.bytes, type, encoding, sentAhead.truncated);
    else values[index] = isNull ? nullValue(type) : readValue(body, type, encoding, cutShort);
  }
  if (values.length <= memory.parameterCount) return { values };

  const attributes = values.splice(memory.parameterCount).flatMap(({ data }, index): [string, string][] => {
    const name = memory.names[memory.parameterCount + index];
    return name && data !== null ? [[name, data]] : [];
  });
  return { values, attributes: Object.fromEntries(attributes) };
}
