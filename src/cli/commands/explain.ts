import type { StatementError } from '../../../proxy/capture.js';
import { parseSetting, seconds } from '../../config/parse-setting.js';
import { PerfproxyError } from '../../errors.js';
import { explainStatement } from '../../explain/library.js';
import type { SideFlags } from '../../explain/side-upstream.js';
import type { Explanation } from '../../explain/explain-statement.js';
import { printResult, wantsTable, withProgress, type FormatFlag } from '../output.js';
import { renderExplanation } from '../render/plan-view.js';

interface ExplainFlags extends FormatFlag, SideFlags {
  readonly hash?: string;
  readonly sql?: string;
  readonly session?: string;
  readonly connection?: string;
  readonly db?: string;
  readonly analyze?: boolean;
  readonly timeout?: string;
}

/** By SQLSTATE, or by MySQL's number. */
const SYNTAX_ERROR = '42601';
const BAD_LOGIN = /^(?:28...|1045|1698)$/;
const LOCK_TIMEOUT = /^(?:55P03|1205)$/;
const NOT_ALLOWED = /^(?:42501|1142|1143|1345|1370)$/;
const READ_ONLY = /^(?:25006|1792)$/;

export async function run(flags: ExplainFlags): Promise<void> {
  const explanation = await explain(flags);
  const { error } = explanation;
  if (!error || !wantsTable(flags)) await printResult(explanation, flags, renderExplanation);
  if (!error) return;
  throw new PerfproxyError(
    'DATABASE_ERROR',
    `The database answered ${error.code}: ${error.message.replace(/\.$/, '')}. ${adviceOn(error, flags)}`.trim(),
  );
}

function adviceOn({ code, message }: StatementError, { sql, analyze }: ExplainFlags): string {
  // The tunnel's own refusal, which has its remedy.
  if (message.startsWith('perfproxy: ')) return '';
  if (LOCK_TIMEOUT.test(code)) return 'Another transaction holds a lock that it needs. Try again when that has ended.';
  if (NOT_ALLOWED.test(code)) return 'Give a login that may run the statement with --url.';
  if (READ_ONLY.test(code) && !analyze)
    return 'It calls a function or a sequence that writes, even while it is planned. --analyze runs it and rolls it back.';
  if (/timeout|time exceeded/.test(message)) return 'Raise --timeout, or use --no-analyze.';
  if (BAD_LOGIN.test(code)) return 'Give a working login with --url.';
  if (code === SYNTAX_ERROR && sql?.includes('?')) return 'Put values in place of each ?, or use --hash.';
  return 'Check the statement, and that --db and --url lead to its database.';
}

function explain({ db, timeout, ...flags }: ExplainFlags): Promise<Explanation> {
  const timeoutMs = timeout === undefined ? undefined : parseSetting(seconds, timeout, '--timeout') * 1000;
  const options = { ...flags, database: db, timeoutMs };
  if (flags.hash === undefined) return explainStatement(options);
  return withProgress('Reading the session', (onProgress) => explainStatement({ ...options, onProgress }));
}
