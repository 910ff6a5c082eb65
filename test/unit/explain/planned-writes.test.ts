import { expect, test } from 'vitest';
import { effectOf, mayActWhenPlanned } from '../../../analysis/explain/statement-effect.js';
import { MYSQL } from '../../../analysis/sql/dialect.js';
import { scan } from '../../../analysis/sql/scan.js';

test.each([
  ['UPDATE t SET a = 1 WHERE id IN (1, 2) AND (b = 2)', false],
  ['SELECT * FROM t WHERE id = bump()', false],
  ['UPDATE t SET a = 1 WHERE id = bump()', true],
  ['DELETE FROM t WHERE id = `other`.`bump`(1)', true],
  ['DELETE FROM t WHERE id = NEXT VALUE FOR s', true],
])('planning %s may change something: %s', (sql, expected) => {
  expect(mayActWhenPlanned(sql, MYSQL)).toBe(expected);
});

test.each([
  ['SELECT * FROM t', { kind: 'read', sql: 'SELECT * FROM t' }],
  ['DELETE FROM t', { kind: 'write', sql: 'DELETE FROM t' }],
  ['ANALYZE DELETE FROM t', { kind: 'refused' }],
  ['SET STATEMENT a=1 FOR DELETE FROM t', { kind: 'refused' }],
])('after SET STATEMENT, %s is %j', (sql, expected) => {
  expect(effectOf(scan(`SET STATEMENT max_statement_time=5 FOR ${sql}`, MYSQL))).toMatchObject(expected);
});
