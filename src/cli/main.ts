#!/usr/bin/env node
import { CommanderError } from 'commander';
import { asPerfproxyError, codeOf, PerfproxyError } from '../errors.js';
import { hidePasswords } from '../hide-passwords.js';
import { printable } from '../printable.js';
import { buildProgram } from './program.js';

const COULD_NOT_DO_THE_JOB = 2;

try {
  await buildProgram().parseAsync();
} catch (error) {
  // The reader has what it wanted, as with `| head`.
  if (codeOf(error) !== 'EPIPE') fail(error);
}

function fail(error: unknown): void {
  if (error instanceof CommanderError && error.exitCode === 0) return;
  process.exitCode = COULD_NOT_DO_THE_JOB;
  if (error instanceof CommanderError && error.code === 'commander.help') return;
  const { code, message } = error instanceof CommanderError ? usageError(error) : asPerfproxyError(error);
  process.stderr.write(`perfproxy: ${printable(message)} [${code}]\n`);
}

/** Commander quotes the argument that it did not expect, and that may be a URL. */
function usageError({ message }: CommanderError): PerfproxyError {
  const cause = hidePasswords(message.replace(/^error: /, ''));
  return new PerfproxyError('BAD_USAGE', `${cause.replace(/(?<![.)])$/, '.')} See --help.`);
}
