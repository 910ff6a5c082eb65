import type { Socket } from 'node:net';
// The global of this name is a getter, which shows when it runs for every chunk.
import { performance } from 'node:perf_hooks';
import { borrowChunks, directWriter } from './direct-io.js';
import type { Editor } from './engine.js';
import type { Observer } from './observer.js';

/** Waiting less than this for a reader, in one burst of data, is ordinary flow control. */
const STALL_MS = 20;
/** How long a peer may take to read its last bytes once the other leg is gone. */
const LINGER_MS = 30_000;

/** Joins two sockets. Each chunk is forwarded first and observed second. Resolves when both are closed. */
export async function relay(client: Socket, server: Socket, observer: Observer, editor?: Editor): Promise<void> {
  forward(client, server, {
    edit: editor?.fromClient.bind(editor),
    observe: observer.fromClient.bind(observer),
  });
  forward(server, client, {
    edit: editor?.fromServer.bind(editor),
    pack: editor?.packForClient?.bind(editor),
    observe: observer.fromServer.bind(observer),
    onStall: observer.stalled.bind(observer),
  });

  // Nothing can be answered after this, however long the client keeps its half open.
  server.once('end', () => observer.close(performance.now()));

  await Promise.all([closeAfter(client, server), closeAfter(server, client)]);
  observer.close(performance.now());
}

/** Sends what is still queued, then closes. */
export function closeGently(socket: Socket): void {
  if (socket.destroyed) return;
  const linger = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  socket.once('close', () => clearTimeout(linger));
  socket.destroySoon();
}

interface Direction {
  readonly edit?: (chunk: Buffer) => Buffer;
  readonly pack?: (chunk: Buffer) => Buffer;
  readonly observe: (chunk: Buffer, now: number) => void;
  readonly onStall?: () => void;
}

function forward(from: Socket, to: Socket, { edit, pack, observe, onStall }: Direction): void {
  const write = directWriter(to);
  let pausedAt: number | null = null;
  let resumedAt = 0;
  let waitedMs = 0;

  borrowChunks(from, (received) => {
    const now = performance.now();
    const chunk = edit ? edit(received) : received;
    // `write` also returns false for a large chunk that the kernel took at once.
    if (!write(pack ? pack(chunk) : chunk) && to.writableLength > 0) {
      pausedAt = now;
      from.pause();
    }
    observe(chunk, now);
  });
  to.on('drain', () => {
    if (pausedAt === null) return;
    if (pausedAt - resumedAt > STALL_MS) waitedMs = 0;
    resumedAt = performance.now();
    waitedMs += resumedAt - pausedAt;
    if (waitedMs >= STALL_MS) onStall?.();
    pausedAt = null;
    from.resume();
  });

  if (from.readableEnded) to.end();
  else from.once('end', () => to.end());
  from.resume();
}

async function closeAfter(socket: Socket, peer: Socket): Promise<void> {
  if (!socket.closed) await new Promise((resolve) => socket.once('close', resolve));
  closeGently(peer);
}
