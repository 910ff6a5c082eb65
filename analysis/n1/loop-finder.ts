import type { Batch } from '../batches/batch.js';
import { clientOf } from '../client.js';
import type { RecordedStatement } from '../recorded-statement.js';
import type { Shape } from '../sql/shape.js';
import type { Entry, Loop } from './entry.js';
import { lineageLoops, type Executions } from './lineage-loops.js';
import { RESULT_LIFETIME_MS } from './linker.js';

/** A stretch is judged once it is this long and nothing has been linked for a while, and at the latest at the second. */
const STRETCH = { usual: 20_000, most: 150_000 };
/** That while, in statements. A busy system is never quiet for long, so less is asked as the stretch grows. */
const QUIET = { first: 512, least: 16, halvingsPerUsualLength: 6 };
/** Results from the end of one stretch may have children in the next. */
const CARRIED_PARENTS = 1024;
const CATALOG = /\b(?:pg_catalog|information_schema|performance_schema|mysql)["`]?\./;

/**
 * Finds loops in a stream of statements. Whether a run is chance shows only beside what came before and after it,
 * so statements are held, and judged a stretch at a time.
 */
export class LoopFinder {
  private entries: Entry[] = [];
  private carried: readonly Entry[] = [];
  private lastAt = 0;
  private sinceLastLink = Infinity;
  /** How many more statements a loop may have that has gone past the sampled rows. */
  private expected = 0;
  /** False while the stretch can hold nothing but mere repetition. */
  mayHoldSureLoop = false;

  constructor(private readonly stretch: typeof STRETCH = STRETCH) {}

  /** Whether `judge` should be called before this statement is added. */
  isDue({ startedAt }: Pick<RecordedStatement, 'startedAt'>): boolean {
    const { length } = this.entries;
    if (length > 0 && startedAt - this.lastAt > RESULT_LIFETIME_MS) return true;
    const { usual, most } = this.stretch;
    if (length < usual || this.expected > 0) return length >= most;
    const quiet = QUIET.first / 2 ** (QUIET.halvingsPerUsualLength * (length / usual - 1));
    return length >= most || this.sinceLastLink >= Math.max(QUIET.least, quiet);
  }

  add(statement: RecordedStatement, batch: Batch, wanted: boolean): void {
    const { lineage, rows, startedAt } = statement;
    this.lastAt = startedAt;
    this.sinceLastLink = lineage?.links.length ? 0 : this.sinceLastLink + 1;
    this.expected--;
    const partial = lineage?.links.find((link) => link.partial && link.step === 'next' && link.row === link.rows - 1);
    if (partial) {
      const parent = this.entries.findLast((entry) => entry.statement.id === partial.parent);
      this.expected = Math.max(this.expected, 2 * (parent?.statement.rows ?? 0));
    }
    if (lineage && (lineage.links.length > 0 || batch.isRequest)) this.mayHoldSureLoop = true;
    if (lineage || (rows ?? 0) > 1) this.entries.push({ statement, batch, wanted, loop: null });
  }

  /** Empties the stretch. Gives its loops of one statement per row, and then all its repeats. */
  judge(): Loop[] {
    const loops = this.loopsSoFar();
    this.carried = this.entries.slice(-CARRIED_PARENTS).filter(({ statement }) => (statement.rows ?? 0) > 1);
    // Their loops would keep every earlier stretch alive.
    this.carried = this.carried.map((entry) => ({ ...entry, loop: null }));
    this.entries = [];
    this.mayHoldSureLoop = false;
    return loops;
  }

  /** The same, for a stretch that is still growing. */
  loopsSoFar(): Loop[] {
    const byId = new Map<number, Entry>();
    const groups = new Map<string, Map<string, Entry[]>>();
    const parents = new Set<number>();
    for (const entry of this.entries) {
      const { context, text, lineage } = entry.statement;
      entry.loop = null;
      if (lineage) for (const link of lineage.links) parents.add(link.parent);
      const shapes = groups.get(clientOf(context)) ?? new Map<string, Entry[]>();
      const alike = shapes.get(text.shape.hash);
      if (alike) alike.push(entry);
      else groups.set(clientOf(context), shapes.set(text.shape.hash, [entry]));
    }
    const isLinked = parents.size > 0;
    for (const entries of isLinked ? [this.carried, this.entries] : [])
      for (const entry of entries) if (parents.has(entry.statement.id)) byId.set(entry.statement.id, entry);

    let batches: Map<Batch, Entry[]> | undefined;
    return [...groups.values()].flatMap((shapes) => {
      if (isLinked)
        for (const alike of shapes.values()) alike.sort((a, b) => a.statement.startedAt - b.statement.startedAt);
      const executions: Executions = {
        byId,
        inBatch: (batch) => (batches ??= byBatch(this.entries)).get(batch) ?? [],
        listsOf: (hash) => shapes.get(hash)?.filter(({ statement }) => (statement.rows ?? 0) > 1) ?? [],
      };
      // In the order of their first run, so that an outer loop is known before the one inside it.
      return [...shapes.values()].flatMap((alike) => {
        const shape = alike[0]?.statement.text.shape;
        if (!shape || alike.length < 2 || isCatalog(shape)) return [];
        const children = alike.filter(({ statement }) => statement.lineage);
        return [
          ...(isLinked ? lineageLoops(children, executions) : []),
          ...(shape.table === null ? [] : repeats(children)),
        ];
      });
    });
  }
}

/** Drivers and ORMs look up types and tables one by one as they start. */
function isCatalog({ table, normalizedSql }: Shape): boolean {
  return table?.startsWith('pg_') === true || CATALOG.test(normalizedSql);
}

/** What no parent explains, where it repeats within a batch with changing keys. */
function repeats(children: readonly Entry[]): Loop[] {
  const loops: Loop[] = [];
  // Most shapes run once in a batch, and that needs no list.
  const seen = new Map<Batch, Entry | Entry[]>();
  for (const entry of children) {
    if (entry.loop !== null) continue;
    const earlier = seen.get(entry.batch);
    if (Array.isArray(earlier)) earlier.push(entry);
    else seen.set(entry.batch, earlier ? [earlier, entry] : entry);
  }
  seen.forEach((members, batch) => {
    if (!Array.isArray(members)) return;
    const changes = members.filter(({ statement }, at) => at > 0 && !statement.lineage?.sameKeys).length;
    if (changes >= Math.min(2, members.length - 1))
      loops.push({ evidence: batch.isRequest ? 'request' : 'repetition', parent: null, slot: null, members });
  });
  return loops;
}

function byBatch(entries: readonly Entry[]): Map<Batch, Entry[]> {
  const batches = new Map<Batch, Entry[]>();
  for (const entry of entries) {
    const members = batches.get(entry.batch);
    if (members) members.push(entry);
    else batches.set(entry.batch, [entry]);
  }
  return batches;
}
