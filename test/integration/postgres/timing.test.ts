import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { ObservedPostgres } from '../../support/observed-postgres.js';
import { bind, execute, FLUSH, parse, query, run, SYNC } from '../../support/postgres-frames.js';
import { postgresServers } from '../../support/servers.js';

const SLEEP = 'select pg_sleep(0.3)';
/** The planner folds an immutable call, so this sleeps at Bind. */
const SCHEMA = `create function slow_to_plan() returns int immutable language plpgsql
  as $$ begin perform pg_sleep(0.1); return 1; end $$`;

async function timed(action: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

describe.each(postgresServers)('timing on $name', (server) => {
  const postgres = new ObservedPostgres(server, SCHEMA);

  it.each([
    ['simple', [query(SLEEP)]],
    ['extended', [run(SLEEP), SYNC]],
  ])('records a %s 300 ms sleep as at least that, and no more than the client saw', async (_, frames) => {
    const { client, recorded } = await postgres.connect();
    const sentAt = performance.now();
    const seenMs = await timed(() => client.send(...frames).until('Z'));
    const [statement] = await recorded();
    expect(statement).toMatchObject({ groupSize: 1, stalled: false });
    expect(statement.startedAt).toBeGreaterThanOrEqual(sentAt);
    expect(statement.timeMs).toBeGreaterThanOrEqual(300);
    expect(statement.timeMs).toBeLessThanOrEqual(seenMs);
  });

  it('shares the time of statements that were answered together', async () => {
    const { client, recorded } = await postgres.connect();
    const seenMs = await timed(() => client.sync(run('select 1'), run(SLEEP)));
    const [first, second] = await recorded();
    expect(second).toMatchObject({ groupSize: 2, timeMs: first.timeMs });
    expect(first.timeMs * 2).toBeGreaterThanOrEqual(300);
    expect(first.timeMs * 2).toBeLessThanOrEqual(seenMs);
  });

  it('charges none of it to the BEGIN and SAVEPOINT that JDBC sends along', async () => {
    const { client, recorded } = await postgres.connect();
    await client.sync(run('begin'), run('savepoint s'), run(SLEEP));
    const [begin, savepoint, sleep] = await recorded();
    expect([begin.timeMs, savepoint.timeMs]).toEqual([0, 0]);
    expect(sleep.timeMs).toBeGreaterThanOrEqual(300);
  });

  it('does not charge a pipelined statement for the wait behind another', async () => {
    const { client, recorded } = await postgres.connect();
    const seenMs = await timed(() => client.send(run(SLEEP), SYNC, run('select 1'), SYNC).until('Z', 2));
    const [slow, queued] = await recorded();
    expect(slow.timeMs).toBeGreaterThanOrEqual(300);
    expect(queued.startedAt - slow.startedAt).toBeGreaterThanOrEqual(300);
    expect(slow.timeMs + queued.timeMs).toBeLessThanOrEqual(seenMs);
  });

  it('includes a Bind that had a round trip of its own', async () => {
    const { client, recorded } = await postgres.connect();
    await client.send(parse('select slow_to_plan()'), bind(), FLUSH).until('2');
    await client.sync(execute());
    expect((await recorded())[0].timeMs).toBeGreaterThanOrEqual(100);
  });

  it('reports a separate Parse apart, with the first run only', async () => {
    const { client, recorded } = await postgres.connect();
    const prepareMs = await timed(() => client.sync(parse('select 1', 's')));
    const runMs = await timed(() => client.sync(bind([], 's'), execute()));
    await client.sync(bind([], 's'), execute());
    const [first, second] = await recorded();
    expect(first.prepareMs).toBeGreaterThan(0);
    expect(first.prepareMs).toBeLessThanOrEqual(prepareMs);
    expect(first.timeMs).toBeLessThanOrEqual(runMs);
    expect(second.prepareMs).toBeNull();
  });

  it("sums a portal's batches without the client's idle time", async () => {
    const { client, recorded } = await postgres.connect();
    const opened = [parse('select pg_sleep(0.05) from generate_series(1, 2)'), bind()];
    let seenMs = await timed(() => client.send(...opened, execute('', 1), FLUSH).until('s'));
    await sleep(100);
    seenMs += await timed(() => client.sync(execute()));
    const [statement] = await recorded();
    expect(statement.timeMs).toBeGreaterThanOrEqual(100);
    expect(statement.timeMs).toBeLessThanOrEqual(seenMs);
  });
});
