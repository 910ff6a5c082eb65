/**
 * Observing one chunk between two system calls finds the processor's caches cold, and costs several times what it does
 * in a run. So chunks wait a moment, in one queue for all connections, which keeps their order.
 */

import type { PendingStatement } from './capture.js';
import type { Activity, Observer } from './observer.js';

/** A run is too short to be felt. */
const RUN_CHUNKS = 256;
const RUN_BYTES = 256 * 1024;
const RUN_MS = 25;

interface Waiting {
  readonly observer: Observer;
  readonly isFromClient: boolean;
  /** Where its bytes end in the queue's buffer. They begin at the end of the last one's. */
  readonly end: number;
  readonly at: number;
}

export class ChunkQueue {
  /** A buffer for each chunk would count as outside memory, and set off a full garbage collection every 10 MB. */
  private readonly buffer = Buffer.allocUnsafeSlow(RUN_BYTES);
  private waiting: Waiting[] = [];
  private used = 0;
  private timer: NodeJS.Timeout | null = null;

  add(observer: Observer, isFromClient: boolean, chunk: Buffer, at: number): void {
    if (this.used + chunk.length > RUN_BYTES) {
      this.flush();
      return isFromClient ? observer.fromClient(chunk, at) : observer.fromServer(chunk, at);
    }
    this.buffer.set(chunk, this.used);
    this.used += chunk.length;
    if (this.waiting.push({ observer, isFromClient, end: this.used, at }) >= RUN_CHUNKS) return this.flush();
    this.timer ??= setTimeout(() => {
      this.timer = null;
      this.flush();
    }, RUN_MS).unref();
  }

  flush(): void {
    const { waiting } = this;
    if (waiting.length === 0) return;
    this.waiting = [];
    this.used = 0;
    let start = 0;
    for (const { observer, isFromClient, end, at } of waiting) {
      const chunk = this.buffer.subarray(start, end);
      start = end;
      if (isFromClient) observer.fromClient(chunk, at);
      else observer.fromServer(chunk, at);
    }
  }
}

/** Every question is answered as if no chunk had waited. */
export class DeferredObserver implements Observer {
  private isPastLogin = false;

  constructor(
    private readonly inner: Observer,
    private readonly queue: ChunkQueue,
  ) {}

  get activity(): Activity {
    return this.caughtUp().activity;
  }

  get loggedIn(): boolean {
    return this.caughtUp().loggedIn;
  }

  fromClient(chunk: Buffer, at: number): void {
    this.queue.add(this.inner, true, chunk, at);
  }

  fromServer(chunk: Buffer, at: number): void {
    this.queue.add(this.inner, false, chunk, at);
    // The sink must know of a connection before the application can tell it more.
    this.isPastLogin ||= this.inner.loggedIn;
    if (!this.isPastLogin) this.queue.flush();
  }

  runningSince(time: number): PendingStatement | null {
    return this.caughtUp().runningSince(time);
  }

  stalled(): void {
    this.caughtUp().stalled();
  }

  settle(): void {
    this.caughtUp().settle();
  }

  close(now: number): void {
    this.caughtUp().close(now);
  }

  private caughtUp(): Observer {
    this.queue.flush();
    return this.inner;
  }
}
