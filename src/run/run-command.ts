import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import type { Variables } from '../config/expand-variables.js';
import { codeOf, messageOf, PerfproxyError } from '../errors.js';
import { hidePasswords } from '../hide-passwords.js';

const SIGNALS = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR2'] as const;
/** A terminal sends these to the command itself, and a second copy would read as a second Ctrl-C. */
const FROM_KEYBOARD: readonly string[] = ['SIGINT', 'SIGQUIT'];
const START_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: 'no such command. For shell syntax, use: -- sh -c "…"',
  EACCES: 'it is not executable. Use chmod +x, or put its interpreter before it.',
};

/** Runs a command with this process's streams and signals. Resolves with its exit code, as a shell would give it. */
export async function runCommand(
  [file = '', ...args]: readonly string[],
  env: Variables,
  onSpawn?: (pid: number) => void,
): Promise<number> {
  const onTerminal = [0, 1, 2].some((descriptor) => isatty(descriptor));
  let child: ChildProcess | undefined;
  const forward = (signal: NodeJS.Signals): void => {
    if (!onTerminal || !FROM_KEYBOARD.includes(signal)) child?.kill(signal);
  };
  // Before the command starts, so that no signal can end the proxy under it.
  for (const signal of SIGNALS) process.on(signal, forward);
  try {
    child = spawn(file, args, { stdio: 'inherit', env });
    if (child.pid !== undefined) onSpawn?.(child.pid);
    const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
    return code ?? 128 + constants.signals[signal];
  } catch (error) {
    const cause = START_FAILURES[file === '' ? 'ENOENT' : (codeOf(error) ?? '')] ?? messageOf(error);
    throw new PerfproxyError('COMMAND_NOT_STARTED', `Cannot run "${hidePasswords(file)}": ${cause}`);
  } finally {
    for (const signal of SIGNALS) process.off(signal, forward);
  }
}
