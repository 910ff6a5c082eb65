import type { SessionStatus } from '../../analysis/session-event.js';
import { findProxies } from '../daemon/registry.js';
import { messageOf } from '../errors.js';
import { parseJsonObject } from '../json-object.js';
import { readHeader } from './header.js';
import { readLines, textsOf } from './read-lines.js';
import { listSessionFiles, sizeOf, type SessionFiles } from './session-files.js';

export interface SessionEntry {
  readonly session_id: string;
  readonly session_tag: string | null;
  readonly status: SessionStatus | 'unreadable';
  readonly started_at: string | null;
  readonly finished_at: string | null;
  /** All that were recorded, even those of segments since pruned. */
  readonly total_queries: number | null;
  readonly bytes: number;
  readonly path: string;
  readonly error: string | null;
}

const END_LINE_BYTES = 256;

/** Newest first. One file that cannot be read does not hide the others. */
export async function listSessions(stateFolder: string): Promise<SessionEntry[]> {
  const proxies = await findProxies(stateFolder);
  await Promise.all(proxies.map(({ api }) => api.call('flush', {}).catch(() => undefined)));
  const entries: SessionEntry[] = [];
  for (const files of listSessionFiles(stateFolder).reverse()) {
    const live = proxies.some(({ status }) => status.session?.id === files.id);
    entries.push(await describeSession(files, live));
  }
  return entries;
}

export async function describeSession({ id, segments }: SessionFiles, live: boolean): Promise<SessionEntry> {
  const entry: SessionEntry = {
    session_id: id,
    session_tag: null,
    status: 'unreadable',
    started_at: null,
    finished_at: null,
    total_queries: null,
    bytes: sizeOf(segments),
    path: segments[0] ?? '',
    error: null,
  };
  try {
    const last = segments.findLast((path) => sizeOf([path]) > 0) ?? entry.path;
    const header = await readHeader(last);
    const end = await readEnd(last);
    return {
      ...entry,
      session_tag: header.tag,
      status: end ? 'completed' : live ? 'active' : 'interrupted',
      started_at: header.started_at,
      finished_at: end?.finishedAt ?? null,
      total_queries: end?.statements ?? header.statements_before + (await countStatements(last)),
    };
  } catch (error) {
    return { ...entry, error: messageOf(error) };
  }
}

async function readEnd(path: string): Promise<{ finishedAt: string; statements: number } | null> {
  for await (const chunk of readLines(path, Math.max(0, sizeOf([path]) - END_LINE_BYTES))) {
    const line = parseJsonObject(textsOf(chunk).at(-1) ?? '');
    if (line?.type === 'end') return { finishedAt: String(line.finished_at), statements: Number(line.statements) };
  }
  return null;
}

async function countStatements(path: string): Promise<number> {
  let count = 0;
  for await (const chunk of readLines(path)) {
    if (!chunk.unfinished) count += textsOf(chunk).filter((line) => line.startsWith('{"type":"statement"')).length;
  }
  return count;
}
