import { setTimeout as sleep } from 'node:timers/promises';
import WebSocket from 'ws';
import { FEED_VERSION } from '../../analysis/live/feed-event.js';
import type { ApiClient } from '../api/api-client.js';
import { findProxies } from '../daemon/registry.js';
import { codeOf, PerfproxyError } from '../errors.js';
import { chunksOf } from './feed-chunks.js';
import type { FeedNews, FeedSource } from './feed-source.js';

const RETRY_MS = 200;
const HANDSHAKE_MS = 15_000;

/** Follows the shared proxy, or else that of a `run`, through restarts. No event comes twice. */
export class LiveSource implements FeedSource {
  readonly recording = null;
  api: ApiClient | null = null;
  private socket: WebSocket | null = null;
  private closed = false;
  private lastToken: string | null = null;
  private lastId: number | null = null;

  constructor(
    private readonly stateFolder: string,
    private readonly query: URLSearchParams,
    private readonly waitsForFirst: boolean,
  ) {}

  async *read(): AsyncGenerator<FeedNews> {
    let toldWaiting = false;
    while (!this.closed) {
      const mayWait = this.waitsForFirst || this.lastToken !== null;
      const [proxy] = await findProxies(this.stateFolder).catch((error: unknown) => {
        if (mayWait && codeOf(error) === 'PROXY_NOT_ANSWERING') return [];
        throw error;
      });
      if (proxy) {
        for await (const news of this.readFrom(proxy.api)) {
          toldWaiting = false;
          yield news;
        }
      } else if (!mayWait) {
        throw new PerfproxyError(
          'NOT_RUNNING',
          'No proxy is running here. Start one with `perfproxy up --detach`, or read a recording with --session.',
        );
      } else if (!toldWaiting) {
        toldWaiting = true;
        yield { kind: 'waiting' };
      }
      await sleep(RETRY_MS);
    }
  }

  close(): void {
    this.closed = true;
    this.socket?.terminate();
  }

  private async *readFrom(api: ApiClient): AsyncGenerator<FeedNews> {
    const { api_url: url, token } = api.access;
    const resumed = token === this.lastToken;
    // All that a later proxy has seen is news.
    if (!resumed && this.lastToken !== null) this.lastId = 0;
    const query = new URLSearchParams(this.query);
    if (this.lastId !== null) query.set('after', String(this.lastId));
    const headers = { authorization: `Bearer ${token}` };
    this.socket = new WebSocket(`${url}/live?${query.toString()}`, { headers, handshakeTimeout: HANDSHAKE_MS });
    try {
      for await (const events of chunksOf(this.socket)) {
        const [first] = events;
        if (first?.type === 'hello') {
          if (first.version > FEED_VERSION)
            throw new PerfproxyError('NEWER_FORMAT', 'The proxy is newer than this command. Update perfproxy.');
          this.api = api;
          this.lastToken = token;
          yield { kind: 'connected', resumed };
        }
        this.lastId = events.findLast((event) => 'event_id' in event)?.event_id ?? this.lastId;
        yield { kind: 'events', events };
      }
    } finally {
      this.api = null;
      this.socket.terminate();
    }
  }
}
