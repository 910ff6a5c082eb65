import { describe, expect, test } from 'vitest';
import { BEYOND_HELP, slowQueries, WELL_INDEXED } from './queries.js';
import { indexesIn, type ShopFixture } from './shop-fixture.js';

export function proofSuite(shop: ShopFixture) {
  describe('once applied, the suggestion is used and a fifth of the rows or fewer are read', () => {
    test.each(slowQueries(shop.engine.driver))('%s', async (_, sql, ...expected) => {
      const advice = await shop.advise(sql);
      expect(indexesIn(advice), JSON.stringify(advice.skipped)).toEqual(expected);
      const before = await shop.rowsRead(sql);
      for (const suggestion of advice.suggestions) await shop.arrange(suggestion.drop_sql, suggestion.sql);

      const plan = await shop.plan(sql);
      // Postgres names a partition's index itself, and MariaDB names none when it reads a maximum from one.
      for (const { index_name: name, partitioned } of advice.suggestions)
        expect(plan).toMatch(
          partitioned && shop.postgres ? 'device_id_idx' : new RegExp(`${name}|tables optimized away`),
        );
      expect(before).toBeGreaterThan(1000);
      expect((await shop.rowsRead(sql)) * 5).toBeLessThan(before);
      expect(await shop.advise(sql)).toEqual({ suggestions: [], skipped: [], findings: [] });
    });
  });

  test.each(shop.engine.driver === 'mariadb' ? slowQueries('mariadb').slice(0, 1) : [])(
    'a timeout from the driver changes nothing: %s',
    async (_, sql, ...expected) => {
      expect(indexesIn(await shop.advise(`SET STATEMENT max_statement_time=5 FOR ${sql}`))).toEqual(expected);
    },
  );

  test.each(WELL_INDEXED)('what is well indexed gets nothing: %s', async (sql) => {
    expect(await shop.advise(sql)).toEqual({ suggestions: [], skipped: [], findings: [] });
    expect(await shop.rowsRead(sql)).toBeLessThan(500);
  });

  test.each(BEYOND_HELP)('what no index would help gets none: %s', async (sql) => {
    const { suggestions, skipped } = await shop.advise(sql);
    expect(suggestions).toEqual([]);
    expect(skipped.filter(({ reason }) => !reason.includes('no single B-tree'))).toEqual([]);
  });
}
