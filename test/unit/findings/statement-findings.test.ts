import { describe, expect, test } from 'vitest';
import { findingsOf, kindsOf, MYSQL, PAUSE, reportOf, times, withValues } from './traffic.js';

const onMysql = (sql, ...values) => ({ ...withValues(sql, ...values), context: MYSQL });

describe.each([
  {
    kind: 'slow',
    found: [
      { sql: 'SELECT a FROM t', timeMs: 100 },
      { sql: 'SELECT pg_sleep(1)', timeMs: 200 },
      { sql: 'COMMIT', timeMs: 200 },
    ],
    healthy: [
      { sql: 'SELECT a FROM t', timeMs: 99 },
      ...[
        'SELECT 1',
        'SELECT version()',
        'SET a = 1',
        'SELECT oid FROM pg_type',
        'SELECT a FROM information_schema.tables',
      ].map((sql) => ({ sql, timeMs: 400 })),
    ],
  },
  {
    kind: 'select_star',
    found: [
      'SELECT * FROM t',
      'SELECT "t".* FROM "t"',
      'SELECT DISTINCT *, a FROM t',
      'SELECT DISTINCT ON (a) * FROM t',
      'SELECT * FROM (SELECT * FROM t) x',
      'SELECT * FROM t WHERE a IN (SELECT a FROM u)',
      onMysql('select `t`.* from `t`'),
    ],
    healthy: [
      'SELECT count(*) FROM t',
      'SELECT a * b FROM t',
      "SELECT 'select * from' FROM t",
      'SELECT a FROM t WHERE EXISTS (SELECT * FROM u)',
      'SELECT EXISTS (SELECT * FROM u)',
      'SELECT * FROM (SELECT a FROM t) x',
      'WITH x AS (SELECT a FROM t) SELECT * FROM x',
      'SELECT * FROM f(1)',
      'SELECT * FROM pg_catalog.pg_class',
      'INSERT INTO t VALUES (1) RETURNING *',
    ],
  },
  {
    kind: 'unbounded_result',
    found: [{ sql: 'SELECT a FROM t', rows: 1000 }],
    healthy: [
      { sql: 'SELECT a FROM t', rows: 999 },
      ...[
        'SELECT a FROM t LIMIT 5000',
        'SELECT a FROM t FETCH FIRST 5000 ROWS ONLY',
        'UPDATE t SET a = 1',
        'FETCH 5000 FROM c',
      ].map((sql) => ({ sql, rows: 5000 })),
    ],
  },
  {
    kind: 'leading_wildcard',
    found: [
      "SELECT a FROM t WHERE b LIKE '%x'",
      "SELECT a FROM t WHERE UPPER(b::text) LIKE UPPER('%x%')",
      withValues('SELECT a FROM t WHERE c = $2 AND b ILIKE $1', '%x', 'y'),
      withValues("SELECT a FROM t WHERE b LIKE '%' || $1", 'x'),
      onMysql("SELECT a FROM t WHERE b LIKE CONCAT('%', ?)", 'x'),
      onMysql('DELETE FROM t WHERE c = ? AND b LIKE ?', 'y', '%x'),
    ],
    healthy: [
      "SELECT a FROM t WHERE b LIKE 'x%' AND c = '%'",
      "SELECT a FROM t WHERE b NOT LIKE '%x'",
      withValues('SELECT a FROM t WHERE c = $2 AND b ILIKE $1', 'x%', '%y'),
      onMysql("SELECT a FROM t WHERE b LIKE CONCAT(?, '%')", 'x'),
      onMysql("SHOW TABLES LIKE '%x'"),
    ],
  },
  {
    kind: 'deep_offset',
    found: [
      'SELECT a FROM t LIMIT 10 OFFSET 1000',
      withValues('SELECT a FROM t LIMIT $1 OFFSET $2', 10, 5000),
      onMysql('SELECT a FROM t LIMIT ?, ?', 5000, 10),
      { sql: 'EXECUTE page(5000)', preparedSql: 'SELECT a FROM t LIMIT 10 OFFSET $1' },
    ],
    healthy: ['SELECT a FROM t LIMIT 5000 OFFSET 999', onMysql('SELECT a FROM t LIMIT 10, 5000')],
  },
  {
    kind: 'count_for_existence',
    found: ['SELECT count(*) AS aggregate FROM t WHERE a = 1', 'SELECT COUNT(1) > 0 FROM "t" WHERE a = 1'],
    healthy: [
      'SELECT count(*) FROM t',
      'SELECT count(*) FROM t WHERE a = 1 GROUP BY b',
      'SELECT count(*), max(a) FROM t WHERE a = 1',
      'SELECT count(DISTINCT b) FROM t WHERE a = 1',
    ],
  },
])('$kind', ({ kind, found, healthy }) => {
  const named = (steps) => steps.map((step) => [step.sql ?? step, step]);
  test.each(named(found))('is found in %s', (_, step) => expect(kindsOf([step])).toEqual([kind]));
  test.each(named(healthy))('is not found in %s', (_, step) => expect(kindsOf([step])).toEqual([]));
});

test("a count beside a page of the same table is that list's total", () => {
  const page = ['SELECT count(*) FROM t WHERE a = 1', 'SELECT b FROM t WHERE a = 1 ORDER BY b LIMIT 20'];
  expect(kindsOf(page)).toEqual([]);
});

test('an error is repeated from the third time with one code, and its aftermath is not', () => {
  const failing = (code) => ({ sql: 'UPDATE t SET a = 1', outcome: 'error', error: { code, message: 'no' } });
  expect(findingsOf(times(3, failing('23505')))).toMatchObject([
    { kind: 'repeated_error', count: 3, message: 'Failed 3 times with 23505: no' },
  ]);
  expect(kindsOf([...times(2, failing('23505')), failing('40001'), ...times(5, failing('25P02'))])).toEqual([]);
});

test("the syntax error with which Oracle's client probes each server is no finding", () => {
  const probe = { sql: 'select $$', context: MYSQL, outcome: 'error', error: { code: '1064', message: 'no' } };
  expect(kindsOf(times(5, probe))).toEqual([]);
});

test('a shape has one entry, led by the cause of its slowness, and entries rank by waste', () => {
  const findings = findingsOf([
    'SELECT * FROM small',
    { sql: 'SELECT * FROM big', timeMs: 120 },
    PAUSE,
    { sql: "SELECT * FROM t WHERE a LIKE '%x' /*route='%2Fs',file='app/s.rb:7'*/", timeMs: 250 },
  ]);
  expect(findings).toMatchObject([
    {
      kind: 'leading_wildcard',
      severity: 'warning',
      wasted_ms: 250,
      table: 't',
      route: '/s',
      source: [{ file: 'app/s.rb', line: 7 }],
      also: [{ kind: 'slow' }, { kind: 'select_star' }],
    },
    { kind: 'slow', table: 'big', also: [{ kind: 'select_star' }] },
    { kind: 'select_star', severity: 'info', table: 'small', also: [] },
  ]);
});

test('the heaviest finding survives more shapes than are kept', () => {
  const steps = [{ sql: 'SELECT a FROM big', timeMs: 5000 }, ...times(10_100, (at) => `SELECT * FROM t${at}`)];
  const { findings, truncated } = reportOf(steps, { sections: ['findings'] }).findings;
  expect(findings).toContainEqual(expect.objectContaining({ table: 'big', severity: 'critical' }));
  expect(truncated).toBe(true);
});
