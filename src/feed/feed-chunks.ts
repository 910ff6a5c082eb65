import { text } from 'node:stream/consumers';
import WebSocket from 'ws';
import type { FeedEvent } from '../../analysis/live/feed-event.js';
import { PerfproxyError } from '../errors.js';

/** Past this much unread, the socket is left to fill, and the proxy holds the rest back. */
const MAX_UNREAD_BYTES = 256 * 1024;

/** Ends when the connection does, however it does. Only a refusal that trying again would not mend is an error. */
export async function* chunksOf(socket: WebSocket): AsyncGenerator<readonly FeedEvent[]> {
  const unread: FeedEvent[] = [];
  const refusals: { status: number; body: string }[] = [];
  let bytes = 0;
  let wake = (): void => undefined;
  socket
    .on('message', (data: Buffer) => {
      unread.push(JSON.parse(data.toString()) as FeedEvent);
      if ((bytes += data.length) > MAX_UNREAD_BYTES) socket.pause();
      wake();
    })
    .on('unexpected-response', (_, response) => {
      void text(response)
        .catch(() => '')
        .then((body) => {
          refusals.push({ status: response.statusCode ?? 0, body });
          socket.terminate();
        });
    })
    .on('error', () => undefined)
    .on('close', () => wake());

  while (unread.length > 0 || socket.readyState !== WebSocket.CLOSED) {
    if (unread.length === 0) await new Promise<void>((resolve) => (wake = resolve));
    bytes = 0;
    if (unread.length > 0) yield unread.splice(0);
    if (socket.isPaused) socket.resume();
  }
  const [refusal] = refusals;
  if (!refusal) return;
  const { status, body } = refusal;
  const isFull = body.includes('TOO_MANY_CLIENTS');
  // Another proxy has the port now, or this one is stopping or restarting its monitor.
  if (status === 401 || (status === 503 && !isFull)) return;
  const advice = isFull ? 'It has too many viewers: close one.' : 'Restart it with this version.';
  throw new PerfproxyError('PROXY_NOT_ANSWERING', `The proxy refused the feed with status ${status}. ${advice}`);
}
