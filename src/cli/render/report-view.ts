import type { Sections } from '../../../analysis/report/report-builder.js';
import type { SlowSection } from '../../../analysis/report/slow-section.js';
import type { SummarySection } from '../../../analysis/report/summary-section.js';
import type { Gap } from '../../../analysis/session-event.js';
import type { Statement } from '../../../analysis/statement.js';
import { renderBatches } from './batches-view.js';
import { renderFindings } from './findings-view.js';
import { renderN1 } from './n1-view.js';
import { gradeText, heading, placeLine } from './report-parts.js';
import type { Screen } from './screen.js';
import { excerpt, itemLines, paragraph, renderTable, type Row } from './table.js';
import { renderTop } from './top-view.js';
import { formatCount, formatMs, formatTime, plural } from './units.js';

const GAP_WORDS: Readonly<Record<Gap['kind'], [noun: string, fate: string]>> = {
  dropped: ['statement', 'dropped'],
  unobserved: ['connection', 'not recorded'],
  refused: ['connection', 'turned away'],
};

/** `explain` is the command that gives a plan from this session, if there is one. */
export function renderReport(report: Partial<Sections>, screen: Screen, explain: string | null = 'explain'): string {
  const { summary, n1, findings, slow, top, batches } = report;
  if (summary?.total_queries === 0) return renderSummary(summary, screen);
  const hash = explain && slow?.queries[0]?.hash;
  return [
    summary && renderSummary(summary, screen),
    n1 && renderN1(n1, screen),
    findings && renderFindings(findings, screen),
    slow && renderSlow(slow, screen),
    top && renderTop(top, screen),
    batches && renderBatches(batches, screen),
    hash && screen.colors.dim(paragraph(`See a plan: perfproxy ${explain} --hash ${excerpt(hash)}`, screen, 0)),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function renderSummary(summary: SummarySection, screen: Screen): string {
  const { bold, dim, red, yellow } = screen.colors;
  const tag = summary.session_tag === null ? '' : ` "${excerpt(summary.session_tag, 60)}"`;
  const lasted = summary.finished_at && formatMs(Date.parse(summary.finished_at) - Date.parse(summary.started_at));
  const title = [
    bold(`Session ${excerpt(summary.session_id)}${tag}`),
    ...[summary.status, formatTime(summary.started_at), lasted].flatMap((fact) => (fact ? dim(fact) : [])),
  ];
  const totals = [
    `${bold('Score')} ${gradeText(summary.score, summary.health, screen, 0)}`,
    bold(plural(summary.total_queries, 'statement')),
    plural(summary.unique_query_templates, 'shape'),
    plural(summary.request_batch_count, 'batch', 'batches'),
    `${formatMs(summary.total_time_ms)} in all`,
    `slowest ${formatMs(summary.slowest_query_ms ?? 0)}`,
    (summary.error_count > 0 ? red : String)(plural(summary.error_count, 'error')),
  ];
  const operations = Object.entries(summary.operations).map(
    ([verb, count]) => `${formatCount(count)} ${excerpt(verb, 20)}`,
  );
  const gaps = summary.gaps
    .filter(({ reason }) => !summary.empty_reason?.includes(reason))
    .map(({ kind, count, reason }) =>
      yellow(`${plural(count, GAP_WORDS[kind][0])} ${GAP_WORDS[kind][1]}: ${excerpt(reason)}`),
    );
  const lines =
    summary.empty_reason === null
      ? [itemLines(totals, screen), dim(itemLines(operations.slice(0, 8), screen))]
      : [`No statements. ${excerpt(summary.empty_reason, 800)}`];
  return [
    paragraph(itemLines(title, screen, 0), screen, 0),
    ...[...lines, ...gaps].map((line) => paragraph(line, screen)),
  ].join('\n');
}

function renderSlow({ queries, count, threshold_ms: threshold }: SlowSection, screen: Screen): string {
  const { dim, red } = screen.colors;
  if (count === 0)
    return `${heading('Slow', 0, 0, screen)}\n${paragraph(`No statement took ${threshold} ms or more.`, screen)}`;
  const rows = queries.map((query): Row => [
    red(formatMs(query.time_ms)),
    query.rows === null ? '' : formatCount(query.rows),
    excerpt(query.hash),
    [
      excerpt(query.raw_sql ?? query.sql),
      ...[...caveats(query), placeLine(null, query.source)].filter(Boolean).map(dim),
    ].join('\n'),
  ]);
  const columns = [
    { title: 'Time', align: 'right' },
    { title: 'Rows', align: 'right' },
    { title: 'Hash' },
    { title: 'Statement' },
  ] as const;
  return `${heading(`Slow, from ${threshold} ms`, queries.length, count, screen)}\n${renderTable(columns, rows, screen)}`;
}

function caveats({ error, outcome, timing, stalled }: Statement): string[] {
  return [
    error && `failed with ${excerpt(`${error.code}: ${error.message}`, 200)}`,
    outcome === 'unknown' && 'the connection ended before the answer',
    timing === 'shared' && 'a share of the time of statements that were answered together',
    stalled && 'includes waiting for the client to read',
  ].filter((caveat) => typeof caveat === 'string');
}
