import { expect, test } from 'vitest';
import { keySlots } from '../../../analysis/n1/key-slots.js';
import { Linker } from '../../../analysis/n1/linker.js';
import { sourceColumn } from '../../../analysis/n1/parent-column.js';
import { MYSQL, POSTGRES } from '../../../analysis/sql/dialect.js';
import { scan } from '../../../analysis/sql/scan.js';
import { CONTEXT, recorded } from '../recorder/captured.js';

test.each([
  ['SELECT * FROM b WHERE "b"."author_id" = $2 AND year > $1 LIMIT $3 OFFSET 5', ['author_id $2']],
  ['SELECT * FROM b WHERE id IN ($1) AND kind IN ($2, $3)', ['id $1']],
  [
    'SELECT * FROM b WHERE lower(email) = lower($1) AND id = CAST($2 AS uuid) AND 7 = b.shelf',
    ['email $1', 'id $2', 'shelf 7'],
  ],
  ["SELECT * FROM b WHERE doc->>'sku' = 'x' AND id::text = '4'::text", ["doc 'x'", "id '4'"]],
  ['SELECT * FROM b WHERE id NOT IN ($1) AND id <> $2', []],
  ['UPDATE b SET a = $1, n = 2 WHERE id = $3', ['id $3']],
  ['SELECT * FROM shop.price_of($1, 3)', ['null $1', 'null 3']],
  ['SELECT pg_sleep($1)', []],
  ['INSERT INTO b (id) VALUES ($1)', []],
])('the keys of %s', (sql, expected) => {
  const scanned = scan(sql, POSTGRES);
  expect(keySlots(scanned).map(({ at, column }) => `${column} ${scanned.code[at].text}`)).toEqual(expected);
});

test('each ? counts towards the position of a key', () => {
  expect(keySlots(scan('UPDATE b SET a = ? WHERE n > ? AND id = ?', MYSQL))).toMatchObject([
    { parameter: 2, column: 'id' },
  ]);
});

test.each([
  ['SELECT * FROM authors', 'id', 'authors.id'],
  ['SELECT "Author"."id", "Author"."name" FROM "authors" AS "Author"', 'id', 'authors.id'],
  ['SELECT b.id, a.id AS t1_r0 FROM books b JOIN public.authors a ON a.id = b.author_id', 't1_r0', 'authors.id'],
  ['SELECT b.id, a.id FROM books b JOIN authors a ON a.id = b.author_id', 'id#1', 'authors.id'],
  ['SELECT max(n) AS top FROM books GROUP BY shelf', 'top', 'books.top'],
])('in %s the column %s is %s', (sql, name, expected) => {
  const { table, column } = sourceColumn(recorded({ sql }), name);
  expect(`${table}.${column}`).toBe(expected);
});

test('past its cap on hashes, the linker forgets the oldest results and keeps the newest', () => {
  const linker = new Linker();
  const sample = { columns: ['a', 'b', 'c', 'd', 'e'], hashes: Array.from({ length: 1000 }, (_, index) => index + 1) };
  const base = recorded({ sql: 'SELECT * FROM t' });
  const of = (client, id, startedAt) => ({ ...base, id, startedAt, context: { ...CONTEXT, database: `d${client}` } });
  for (let id = 0; id < 1500; id++) linker.add(of(Math.floor(id / 30), id, 0), [], sample);

  expect(linker.add(of(0, 2000, 5), [1], null).links).toEqual([]);
  expect(linker.add(of(49, 2001, 5), [1], null).links).toMatchObject([{ parent: 1499, column: 'a', row: 0 }]);
});

test("a statement's timeout is not one of its keys", () => {
  const scanned = scan('SET STATEMENT max_statement_time=5 FOR SELECT * FROM b WHERE id = 7', MYSQL);
  expect(keySlots(scanned).map(({ column }) => column)).toEqual(['id']);
});
