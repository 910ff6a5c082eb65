import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { MariadbServer, MYSQL_LOGIN, queryMysqlOnce } from '../test/support/mariadb-server.js';
import { systemBinaries } from '../test/support/postgres-binaries.js';
import { LOGINS, PostgresServer, queryOnce } from '../test/support/postgres-server.js';
import { haProxy, pgBouncer, type Contender, type Target } from './contenders.js';

export interface Workload {
  readonly name: string;
  /** It moves a fixed amount of data, however long that takes. */
  readonly isBulk?: boolean;
  /** Operations, or for bulk work MB, a second through this port. */
  run(port: number, seconds: number): Promise<number>;
}

/** A server with its data loaded, and what to run on it. */
export interface Suite {
  readonly target: Target;
  /** The usual proxy for this engine. */
  readonly peer: (target: Target) => Promise<Contender>;
  readonly workloads: readonly Workload[];
  stop(): Promise<void>;
}

/** Of 1,000 bytes each. */
const BULK_ROWS = 1_000_000;

const run = promisify(execFile);

export async function postgresSuite(): Promise<Suite> {
  const server = await PostgresServer.create();
  const { user, password } = LOGINS.scram;
  const pgbench = async (port: number, args: string): Promise<string> => {
    const connection = ['-h', '127.0.0.1', '-p', String(port), '-U', user, 'postgres'];
    const env = { PGPASSWORD: password, PGSSLMODE: 'disable' };
    return (await run(join(systemBinaries(), 'pgbench'), [...args.split(' '), ...connection], { env })).stdout;
  };
  const workload = (name: string, args: string): Workload => ({
    name,
    run: async (port, seconds) => rate(await pgbench(port, `-n -T ${seconds} ${args}`), /tps = ([\d.]+)/),
  });

  /** `input` is a shell command. COPY's rows are checked and thrown away, so that the disk plays no part. */
  const bulk = (name: string, sql: string, input = 'true'): Workload => ({
    name,
    isBulk: true,
    async run(port) {
      const url = `postgres://${user}:${password}@127.0.0.1:${port}/postgres?sslmode=disable`;
      const startedAt = performance.now();
      await run('sh', ['-c', `${input} | "$0" -XAt "$1" -c "$2" >/dev/null`, join(systemBinaries(), 'psql'), url, sql]);
      return BULK_ROWS / (performance.now() - startedAt);
    },
  });
  const rows = `SELECT repeat('x', 1000) FROM generate_series(1, ${BULK_ROWS})`;

  await pgbench(server.address.port, '-i -q -s 2');
  await queryOnce(server.address.url, 'CREATE UNLOGGED TABLE sink (line text)');
  return {
    target: server.address,
    peer: pgBouncer,
    workloads: [
      workload('pgbench -S, 1 client', '-S -c 1'),
      workload('pgbench -S, 8 clients', '-S -c 8'),
      workload('100-row results, 8 clients', `-c 8 -f ${fileURLToPath(new URL('hundred-rows.sql', import.meta.url))}`),
      workload('pgbench -S, prepared, 8 clients', '-S -M prepared -c 8'),
      bulk('A 1 GB result', rows),
      bulk('COPY of 1 GB out', `COPY (${rows}) TO STDOUT`),
      bulk('COPY of 1 GB in', "COPY sink FROM STDIN WHERE line = ''", `yes ${'x'.repeat(999)} | head -n ${BULK_ROWS}`),
    ],
    stop: () => server.destroy(),
  };
}

export async function mariadbSuite(): Promise<Suite> {
  const server = await MariadbServer.create();
  const sysbench = async (port: number, args: string): Promise<string> => {
    const login = `--mysql-user=${MYSQL_LOGIN.user} --mysql-password=${MYSQL_LOGIN.password}`;
    const all = `oltp_point_select --mysql-host=127.0.0.1 --mysql-port=${port} ${login} --table-size=100000 ${args}`;
    return (await run('sysbench', all.split(' '))).stdout;
  };
  const workload = (name: string, args: string): Workload => ({
    name,
    run: async (port, seconds) =>
      rate(await sysbench(port, `--time=${seconds} ${args} run`), /queries: +\d+ +\(([\d.]+) per sec/),
  });

  await queryMysqlOnce(server.address.url, 'create database sbtest');
  await sysbench(server.address.port, 'prepare');
  return {
    target: server.address,
    peer: haProxy,
    workloads: [
      workload('sysbench point select, 8 threads', '--threads=8'),
      workload('sysbench point select, 1 thread', '--threads=1'),
      workload('sysbench point select as text, 8 threads', '--threads=8 --db-ps-mode=disable'),
    ],
    stop: () => server.destroy(),
  };
}

function rate(output: string, pattern: RegExp): number {
  const value = Number(pattern.exec(output)?.[1]);
  if (!(value > 0)) throw new Error(`No rate in:\n${output}`);
  return value;
}
