import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { ApiClient } from '../../src/api/api-client.js';
import type { ErrorCode, Statement } from '../../src/index.js';
import { CliProcess, type CliResult } from './cli-process.js';
import { apiOf } from './feed-client.js';

/** A user's project in a temporary folder, in which the built command runs. */
export class Workspace {
  readonly folder = mkdtempSync(join(tmpdir(), 'perfproxy-cli-'));
  readonly stateFolder = join(this.folder, '.perfproxy');
  /** The command's whole environment: the caller's own database variables must not reach it. */
  readonly env: NodeJS.ProcessEnv = { PATH: process.env.PATH, PERFPROXY_DIR: this.stateFolder, PERFPROXY_LISTEN: '0' };
  private readonly processes: CliProcess[] = [];

  /** One that is disposed of when the current test ends. */
  static forTest(files: Record<string, string | Buffer> = {}, env: NodeJS.ProcessEnv = {}): Workspace {
    const workspace = new Workspace();
    onTestFinished(() => workspace.dispose());
    for (const [name, content] of Object.entries(files)) workspace.write(name, content);
    Object.assign(workspace.env, env);
    return workspace;
  }

  write(name: string, content: string | Buffer): void {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  }

  start(args: readonly string[], env: NodeJS.ProcessEnv = {}): CliProcess {
    const started = new CliProcess(args, this.folder, { ...this.env, ...env });
    this.processes.push(started);
    return started;
  }

  run(args: readonly string[], env?: NodeJS.ProcessEnv): Promise<CliResult> {
    const started = this.start(args, env);
    started.child.stdin.end();
    return started.ended;
  }

  /** The stdout of a command that must succeed. */
  async text(args: readonly string[], env?: NodeJS.ProcessEnv): Promise<string> {
    const { code, stdout, stderr } = await this.run(args, env);
    expect(code, stderr).toBe(0);
    return stdout;
  }

  async json(args: readonly string[], env?: NodeJS.ProcessEnv) {
    return JSON.parse(await this.text(args, env));
  }

  /** The message of a command that must fail with exit code 2, one line on stderr and nothing on stdout. */
  async failure(args: readonly string[], errorCode: ErrorCode): Promise<string> {
    const result = await this.run(args);
    const oneLine = expect.stringMatching(new RegExp(`^perfproxy: .+ \\[${errorCode}\\]\\n$`));
    expect(result).toEqual({ code: 2, stdout: '', stderr: oneLine });
    return result.stderr;
  }

  /** Starts a detached proxy, and gives the URL that leads through it. */
  async up(upstream: string, ...flags: string[]): Promise<string> {
    const url = new URL(upstream);
    url.host = (await this.json(['up', upstream, '--detach', ...flags])).listen;
    return url.href;
  }

  async statements(...flags: string[]): Promise<Statement[]> {
    const lines = (await this.text(['export', ...flags])).split('\n').filter(Boolean);
    return lines.map((line) => JSON.parse(line));
  }

  async dispose(): Promise<void> {
    await Promise.all(this.processes.map((started) => started.kill()));
    if (existsSync(join(this.stateFolder, 'proxy.json')))
      await this.killProxy().catch(() => this.run(['down', '--timeout', '0.001']));
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Far quicker than `down`. The proxy is asked for its pid, since that in the file may be stale. */
  private async killProxy(): Promise<void> {
    const { pid } = await new ApiClient(apiOf(this)).call('status', {}, 5000);
    if (pid === process.pid) throw new Error('The proxy runs in this process');
    process.kill(pid, 'SIGKILL');
  }
}
