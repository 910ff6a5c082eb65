import type { FeedItem } from '../../analysis/live/feed-items.js';

const MAX_ITEMS = 8192;
const MAX_CHARACTERS = 16 * 1024 * 1024;

/** The most recent events. Each client reads from its own place in it, so a slow one costs no memory. */
export class FeedLog {
  private readonly items = new Array<FeedItem | undefined>(MAX_ITEMS);
  private readonly rendered = new Array<string | undefined>(MAX_ITEMS);
  /** Kept apart, so that dropping an item need not fetch it from memory. */
  private readonly sizes = new Uint32Array(MAX_ITEMS);
  private characters = 0;
  /** Ids rise across restarts too, so a client can always resume from its last one. */
  readonly firstId = Date.now() * 1000;
  private start = 0;
  private end = 0;

  get oldestId(): number {
    return this.firstId + this.start;
  }

  get nextId(): number {
    return this.firstId + this.end;
  }

  add(item: FeedItem): void {
    const { size } = item;
    this.characters += size;
    while (this.start < this.end && (this.end - this.start >= MAX_ITEMS || this.characters > MAX_CHARACTERS)) {
      const slot = this.start++ % MAX_ITEMS;
      this.characters -= this.sizes[slot] ?? 0;
      this.items[slot] = this.rendered[slot] = undefined;
    }
    this.sizes[this.end % MAX_ITEMS] = size;
    this.items[this.end++ % MAX_ITEMS] = item;
  }

  /** The event as JSON, or null if it does not pass. `id` is from `oldestId` up to `nextId`. */
  read(id: number, passes: (item: FeedItem) => boolean): string | null {
    const slot = (id - this.firstId) % MAX_ITEMS;
    const item = this.items[slot];
    if (!item || !passes(item)) return null;
    return (this.rendered[slot] ??= JSON.stringify({ ...item.render(), event_id: id }));
  }
}
