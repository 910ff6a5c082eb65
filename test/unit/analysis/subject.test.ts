import { describe, expect, test } from 'vitest';
import { MYSQL, POSTGRES } from '../../../analysis/sql/dialect.js';
import { scan } from '../../../analysis/sql/scan.js';
import { subjectOf } from '../../../analysis/sql/subject.js';

/** Each line: operation, table or a dash, statement. */
const rows = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => {
      const [, operation, table, sql] = /^\s*(\S+) +(\S+) +(.*)$/.exec(line)!;
      return { sql, operation, table: table === '-' ? null : table };
    });

const BOTH = `
  SELECT users      /* app */ select u.id from users u left join posts p on p.user_id = u.id
  SELECT orders     SELECT (SELECT count(*) FROM items i WHERE i.order_id = o.id) FROM shop.orders o
  SELECT orders     SELECT EXTRACT(YEAR FROM placed_at), TRIM(BOTH 'x' FROM note) FROM orders
  SELECT orders     SELECT count(*) FROM (SELECT DISTINCT user_id FROM orders LIMIT 5) subquery
  SELECT users      SELECT EXISTS(SELECT 1 FROM users WHERE id = 1)
  SELECT a          (SELECT id FROM a) UNION ALL (SELECT id FROM b)
  SELECT a          SELECT * FROM ((a JOIN b ON a.id = b.id) JOIN c ON c.id = b.id)
  SELECT mails      SELECT m.from, m.to FROM mails m
  SELECT tables     SELECT * FROM tables WHERE seats > 2
  UPDATE tables     UPDATE tables SET seats = 2
  SELECT tables     SELECT table_name FROM information_schema.tables
  SELECT orders     WITH recent AS (SELECT * FROM orders) SELECT * FROM recent
  SELECT orders     WITH a AS (SELECT * FROM orders), b AS (SELECT * FROM a) SELECT * FROM b
  SELECT users      WITH a AS (SELECT * FROM orders) SELECT * FROM users JOIN a USING (id)
  SELECT users      WITH users AS (SELECT * FROM users WHERE active) SELECT * FROM users
  SELECT nodes      WITH RECURSIVE t(id) AS (SELECT id FROM nodes UNION SELECT id FROM t) SELECT * FROM t
  SELECT users      WITH ids AS (SELECT 1 AS id) SELECT * FROM ids JOIN users USING (id)
  SELECT -          WITH one AS (SELECT 1) SELECT * FROM one
  UPDATE users      WITH late AS (SELECT id FROM orders) UPDATE users SET late = true
  INSERT archive    INSERT INTO archive(id) SELECT id FROM orders
  DELETE sessions   DELETE FROM sessions WHERE id IN (SELECT id FROM expired)
  UPDATE stock      BEGIN; UPDATE stock SET n = 1; COMMIT
  CREATE users      CREATE TEMPORARY TABLE IF NOT EXISTS users (id int)
  CREATE users      CREATE UNIQUE INDEX users_email ON users (email)
  ALTER  users      ALTER TABLE users ADD CONSTRAINT fk FOREIGN KEY (a) REFERENCES teams (id)
  DROP   users      DROP TABLE IF EXISTS users CASCADE
  TRUNCATE users    TRUNCATE TABLE users
  EXPLAIN users     EXPLAIN ANALYZE SELECT * FROM users
  CREATE -          CREATE DATABASE app
  SELECT -          SELECT 'FROM users'
  COMMIT -          commit;
  CALL   -          CALL refresh(1)
  EMPTY  -          /* ping */ ;
  UNKNOWN -         42
`;

const POSTGRES_ONLY = `
  SELECT User       SELECT "public"."User"."id" FROM "public"."User" WHERE "public"."User"."id" IN ($1) OFFSET $2
  SELECT auth_user  SELECT "auth_user"."id" FROM "auth_user" INNER JOIN "shop_order" ON (true) LIMIT 21 FOR UPDATE
  SELECT users      SELECT * FROM ONLY Public.Users
  SELECT a"b        SELECT * FROM "a""b"
  SELECT t          SELECT a IS DISTINCT FROM b FROM t
  SELECT t          SELECT DISTINCT ON (a) a FROM t
  SELECT -          SELECT * FROM generate_series(1, 3)
  SELECT users      SELECT u.* FROM unnest($1::int[]) AS k(id) JOIN users u USING (id)
  SELECT users      SELECT u.* FROM (VALUES (1), (2)) v(id) JOIN users u USING (id)
  SELECT jobs       WITH gone AS MATERIALIZED (DELETE FROM jobs RETURNING 1) SELECT count(*) FROM gone
  SELECT orders     WITH "recent" AS (SELECT * FROM orders) SELECT * FROM recent
  INSERT Users      INSERT INTO "Users" ("id") VALUES (DEFAULT) ON CONFLICT ("id") DO UPDATE SET "a"=1 RETURNING "id"
  UPDATE users      UPDATE ONLY users SET a = v.a FROM (VALUES (1)) v(a)
  DELETE users      DELETE FROM users USING teams WHERE teams.id = users.team_id
  MERGE  stock      MERGE INTO stock s USING delivery d ON s.id = d.id WHEN MATCHED THEN DELETE
  COPY   users      COPY public.users (id, name) FROM STDIN
  COPY   users      COPY (SELECT * FROM users) TO STDOUT
  DECLARE users     DECLARE "_django_curs_1" NO SCROLL CURSOR WITH HOLD FOR SELECT * FROM users
  PREPARE users     PREPARE p (int) AS SELECT * FROM users WHERE id = $1
  EXPLAIN users     EXPLAIN (ANALYZE, FORMAT JSON) DELETE FROM users
  CREATE users      CREATE INDEX CONCURRENTLY IF NOT EXISTS i ON ONLY public.users USING gin (a)
  CREATE -          CREATE FUNCTION f() RETURNS TABLE (id int) AS $$ SELECT 1; $$ LANGUAGE sql
  VACUUM users      VACUUM (ANALYZE, VERBOSE) users
  VACUUM users      VACUUM FULL FREEZE users
  VACUUM -          VACUUM ANALYZE
  LOCK   users      LOCK TABLE users IN SHARE MODE
  TABLE  users      TABLE users
`;

const MYSQL_ONLY = `
  SELECT users      SET STATEMENT max_statement_time=5, sql_mode='' FOR SELECT * FROM users FOR UPDATE
  UPDATE users      SET STATEMENT max_statement_time=5 FOR UPDATE users SET a = 1
  SET -             SET statement = 1
  SELECT users      select * from \`users\` where \`users\`.\`id\` = ? limit 1
  SELECT Orders     SELECT SQL_CALC_FOUND_ROWS * FROM shop.Orders FORCE INDEX (a)
  SELECT -          SELECT 1 FROM DUAL
  INSERT users      INSERT LOW_PRIORITY IGNORE INTO \`app\`.\`users\` SET a = 1
  INSERT users      INSERT users VALUES (1)
  REPLACE cache     REPLACE INTO cache VALUES (?, ?)
  UPDATE users      UPDATE IGNORE users JOIN teams ON true SET a = 1
  DELETE users      DELETE u FROM users u JOIN teams t ON t.id = u.team_id
  LOAD   users      LOAD DATA LOCAL INFILE 'u.csv' INTO TABLE users
  LOCK   users      LOCK TABLES users WRITE
  DESCRIBE users    DESCRIBE users
  DESCRIBE users    DESCRIBE SELECT * FROM users
  DROP   users      DROP INDEX i ON users
  ALTER  users      /*!40000 ALTER TABLE \`users\` DISABLE KEYS */
  SET    -          SET NAMES utf8mb4
`;

describe.each([
  { dialect: POSTGRES, cases: rows(BOTH + POSTGRES_ONLY.trim()) },
  { dialect: MYSQL, cases: rows(BOTH + MYSQL_ONLY.trim()) },
])('operation and table in $dialect.family', ({ dialect, cases }) => {
  test.each(cases.map(({ sql, ...subject }) => [sql, subject] as const))('%s', (sql, subject) => {
    expect(subjectOf(scan(sql, dialect))).toEqual(subject);
  });
});
