import { execFile, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { condaBinaries } from './conda-binaries.js';
import { systemBinaries } from './postgres-binaries.js';

export const PSQL = join(systemBinaries(), 'psql');
export const ORACLE_CLI = condaBinaries && join(condaBinaries, 'mysql');

/** Resolves with all that the client printed, errors included. */
export type ClientRun = Promise<string> & { readonly child: ChildProcess };

export function runClient(command: string, args: readonly string[]): ClientRun {
  let finish: (output: string) => void;
  const output = new Promise<string>((resolve) => (finish = resolve));
  const child = execFile(command, args, { env: { PATH: process.env.PATH } }, (error, stdout, stderr) =>
    finish(`${stdout}${stderr}`.trim() || (error?.message ?? '')),
  );
  return Object.assign(output, { child });
}

export function psql(url: string, sql: string): ClientRun {
  return runClient(PSQL, ['-XAtw', url, '-c', sql]);
}

export function mariadbCli(port: number, args: readonly string[], sql: string): ClientRun {
  return runClient('mariadb', ['--no-defaults', '-h127.0.0.1', `-P${port}`, '-BN', ...args, '-e', sql]);
}

export function oracleCli(port: number, args: readonly string[], sql: string): ClientRun {
  return runClient(String(ORACLE_CLI), ['--no-defaults', '-h127.0.0.1', `-P${port}`, '-BN', ...args, '-e', sql]);
}
