import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import mariadb from 'mariadb';
import mysql from 'mysql2/promise';
import { beforeAll, describe, expect, it } from 'vitest';
import { runnableSql } from '../../../analysis/sql/fill-values.js';
import { queryMysqlOnce } from '../../support/mariadb-server.js';
import { ORACLE_CLI } from '../../support/native-clients.js';
import { startMysqlProxy } from '../../support/observed-mysql.js';
import { recordedBy } from '../../support/observed-postgres.js';
import { outline } from '../../support/replay-mysql.js';
import { createDatabase, mysqlServers } from '../../support/servers.js';
import { recorded } from '../../unit/recorder/captured.js';

interface Account {
  host: string;
  port: number;
  user: string;
  password: string;
  database: string;
}

const SCHEMA = `
  create table items (id int primary key, name text, stock int default 0);
  insert into items (id, name) values (1, 'tea'), (2, 'café'), (3, null)`;
const STATE = 'select * from items order by id';
const ONE = 'select * from items where id = ?';
const INSERT = 'insert into items (id, name) values (?, ?)';
/** Oracle's client opens with one, to learn whether the server has dollar quotes. MySQL does not log those. */
const SYNTAX_ERROR = '1064';
const codeOf = (error: { errno: number }) => error.errno;
const run = promisify(execFile);

async function mysql2(account: Account) {
  const client = await mysql.createConnection({ ...account, allowPublicKeyRetrieval: true });
  const results: unknown[] = [];
  for (const id of [1, 2, 3]) results.push((await client.execute(ONE, [id]))[0], (await client.query(ONE, [id]))[0]);
  await client.beginTransaction();
  results.push(await client.execute(INSERT, [4, 'thé']), await client.execute(INSERT, [4, null]).catch(codeOf));
  await client.commit();
  await client.end();
  return results;
}

/** Sends prepares and executions together, and lets the server leave out metadata. */
async function connector(account: Account) {
  const client = await mariadb.createConnection({ ...account, compress: true, allowPublicKeyRetrieval: true });
  const results = await Promise.all([
    ...[1, 2, 3].flatMap((id) => [client.execute(ONE, [id]), client.query(ONE, [id])]),
    client.execute(INSERT, [4, 'thé']),
    client.execute(INSERT, [4, null]).catch(codeOf),
  ]);
  await client.end();
  return results;
}

async function cli({ host, port, user, password, database }: Account) {
  const args = ['--no-defaults', '--force', '--compress', '--default-character-set=utf8mb4', `-h${host}`, `-P${port}`];
  const running = run('mariadb', [...args, `-u${user}`, `-p${password}`, database]);
  running.child.stdin?.end(`${STATE};\nselect missing;\nbegin;\nupdate items set name = 'thé' where id = 1;\ncommit;`);
  return await running;
}

async function oracleCli({ host, port, user, password, database }: Account) {
  const args = [
    '--no-defaults',
    '--force',
    '--commands',
    '--compression-algorithms=zstd,zlib,uncompressed',
    '--get-server-public-key',
  ];
  const running = run(String(ORACLE_CLI), [...args, `-h${host}`, `-P${port}`, `-u${user}`, `-p${password}`, database]);
  running.child.stdin?.end(
    `query_attributes route /items;\nselect 'tagged';\n${STATE};\nbegin;\ndelete from items where id = 1;\ncommit;`,
  );
  return await running;
}

const php = (mode: string) => (account: Account) =>
  run('php', [
    '-dmysqli.allow_local_infile=1',
    fileURLToPath(new URL('client.php', import.meta.url)),
    mode,
    JSON.stringify(account),
  ]);

describe.each(mysqlServers)('$name', (server) => {
  const hasOracleCli = ORACLE_CLI !== null && server.driver === 'mysql';

  beforeAll(async () => {
    const [{ output, log }] = await queryMysqlOnce(server.url, 'select @@log_output output, @@general_log log');
    await queryMysqlOnce(server.url, "set global log_output = 'TABLE', general_log = 1");
    return () =>
      queryMysqlOnce(server.url, `set global general_log = ${Number(log)}, log_output = '${String(output)}'`);
  });

  /** With a user of its own, by which the general log is filtered. */
  async function createAccount() {
    const database = await createDatabase(server);
    const { name } = database;
    await database.query(`${SCHEMA}; create user ${name} identified by 'S3cret-pw'; grant all on ${name}.* to ${name}`);
    return {
      database,
      account: { host: server.host, port: server.port, user: name, password: 'S3cret-pw', database: name },
    };
  }

  async function compare(client: (account: Account) => Promise<unknown>) {
    const [direct, proxied] = [await createAccount(), await createAccount()];
    const proxy = await startMysqlProxy({ host: server.host, port: server.port });
    expect(await client({ ...proxied.account, host: proxy.host, port: proxy.port })).toEqual(
      await client(direct.account),
    );
    expect(await proxied.database.query(STATE)).toEqual(await direct.database.query(STATE));
    return { statements: await recordedBy(proxy), database: proxied.database };
  }

  it.each([
    ['mysql2', mysql2],
    ['the mariadb package', connector],
    ['the command-line client', cli],
    ['PDO with native prepares', php('native')],
    ['PDO with emulated prepares', php('emulated')],
    ['mysqli with long data, a cursor and a change of user', php('mysqli')],
    ['mysqli, which compresses though that was declined', php('compressed')],
    ...(hasOracleCli ? [["Oracle's command-line client", oracleCli] as const] : []),
  ])('answers %s as it does directly, and logs what was recorded', async (_, client) => {
    const { statements, database } = await compare(client);
    const log = await database.query<{ text: string }>(
      `select convert(argument using utf8mb4) text from mysql.general_log
       where user_host like '${database.name}[%' and command_type in ('Query', 'Execute')`,
    );
    expect(log.length).toBeGreaterThan(3);
    // The log trims each text, and shows a blob as a plain string.
    const filled = statements
      .filter(({ error }) => error?.code !== SYNTAX_ERROR)
      .map((statement) => runnableSql(recorded(statement))?.replace('_binary', '').trim());
    expect(filled).toEqual(log.map(({ text }) => text));
  });

  it('carries large traffic for a client that compresses', async () => {
    const { statements } = await compare(php('compressed-bulk'));
    expect(statements.map(({ rows, outcome }) => [rows, outcome])).toEqual([
      [3000, 'ok'],
      [3003, 'ok'],
      [1, 'ok'],
    ]);
  });

  it.each(hasOracleCli ? ["Oracle's command-line client"] : [])('records the query attributes of %s', async () => {
    const { statements } = await compare(oracleCli);
    const tagged = statements.filter(({ attributes }) => attributes);
    expect(tagged).toMatchObject([{ sql: "select 'tagged'", attributes: { route: '/items' } }]);
  });

  it.each(server.driver === 'mariadb' ? ['the mariadb package'] : [])(
    'records a batch of %s as one statement',
    async () => {
      const { statements, database } = await compare(async (account) => {
        const client = await mariadb.createConnection(account);
        return client
          .batch(INSERT, [
            [4, 'a'],
            [5, null],
            [6, "it's"],
          ])
          .finally(() => client.end());
      });
      expect(outline(statements).at(-1)).toEqual([INSERT, 'ok', 3, '4', 'a', '5', null, '6', "it's"]);
      const written = await database.query(STATE);
      const again = runnableSql(recorded(statements.at(-1)!))!;
      expect(await database.query(`delete from items where id > 3; ${again}; ${STATE}`)).toEqual(written);
    },
  );
});
