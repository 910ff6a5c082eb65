import { PerfproxyError } from '../errors.js';
import { parseJsonObject } from '../json-object.js';
import { FORMAT_NAME, FORMAT_VERSION, type HeaderLine } from './format.js';
import { readLines, textsOf } from './read-lines.js';

export function parseHeader(text: string, path: string): HeaderLine {
  const line = parseJsonObject(text.replace(/^\ufeff/, ''));
  if (line?.format !== FORMAT_NAME || typeof line.version !== 'number') throw notASession(path);
  if (line.version > FORMAT_VERSION) {
    throw new PerfproxyError(
      'NEWER_FORMAT',
      `${path} has session format version ${line.version}, and this perfproxy reads up to version ${FORMAT_VERSION}. Upgrade perfproxy.`,
    );
  }
  const isWhole =
    typeof line.id === 'string' &&
    !Number.isNaN(Date.parse(String(line.started_at))) &&
    Array.isArray(line.listen) &&
    Number.isInteger(line.segment) &&
    Number.isInteger(line.statements_before);
  if (!isWhole) throw notASession(path);
  return line as unknown as HeaderLine;
}

export async function readHeader(path: string): Promise<HeaderLine> {
  for await (const chunk of readLines(path)) return parseHeader(textsOf(chunk)[0] ?? '', path);
  throw notASession(path);
}

export function notASession(path: string): PerfproxyError {
  return new PerfproxyError(
    'BAD_SESSION_FILE',
    `${path} is not a perfproxy session: it does not begin with a session header.`,
  );
}
