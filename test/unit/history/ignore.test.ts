import { expect, test } from 'vitest';
import { HistoryBuilder } from '../../../analysis/history/history-builder.js';
import { LiveAnalysis } from '../../../analysis/live/live-analysis.js';
import { DEFAULT_REPORT_OPTIONS } from '../../../analysis/report/report-builder.js';
import { StatementPreparer } from '../../../src/recorder/statement-preparer.js';
import { captured, CONTEXT } from '../recorder/captured.js';

test('a rule that names a user leaves out the findings that only that user gives', () => {
  const history = new HistoryBuilder({
    slowMs: 100,
    slowRequestMs: 1000,
    slowRoutes: [],
    ignore: [{ user: 'backup' }],
  });
  const analysis = new LiveAnalysis(DEFAULT_REPORT_OPTIONS, [history]);
  const preparer = new StatementPreparer('full', []);
  const sent = [
    ['backup', 'dumps'],
    ['web', 'carts'],
    ['backup', 'orders'],
    ['web', 'orders'],
    ['backup', 'orders'],
  ];
  for (const [id, [user, table]] of sent.entries()) {
    const fields = { sql: `SELECT a FROM ${table}`, context: { ...CONTEXT, user }, startedAt: id * 1000, timeMs: 200 };
    analysis.add({ type: 'statement', statement: preparer.statement(captured(fields), id, 0) });
  }
  analysis.finish(10_000);
  const tables = history.take().labels.flatMap(({ kind, facts }) => (kind === 'finding' ? facts.table : []));
  expect(tables.sort()).toEqual(['carts', 'orders']);
});
