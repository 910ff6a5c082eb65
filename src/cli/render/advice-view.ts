import stringWidth from 'string-width';
import type { AdviceFinding, SkippedShape, Validation } from '../../../analysis/indexes/suggestion.js';
import type { AdviceReport, DecidedSuggestion } from '../../advise/decisions-applied.js';
import { printable } from '../../printable.js';
import { DEFAULT_UPSTREAM } from '../../upstream/resolve-upstreams.js';
import { briefSql, entry, entryRoom, heading } from './report-parts.js';
import type { Screen } from './screen.js';
import { excerpt, paragraph } from './table.js';
import { formatCount, formatMs, plural } from './units.js';

const MAX_SKIPPED = 10;
const MAX_HASHES = 3;
const DDL_INDENT = '    ';

/** Ends with the suggestions and the next step, which is what stays on the screen. */
export function renderAdvice(advice: AdviceReport, screen: Screen): string {
  const { suggestions, findings, skipped } = advice;
  const section = (title: string, count: number, blocks: readonly string[], gap = '\n\n'): string =>
    count > 0 ? `${heading(title, count, count, screen)}\n${blocks.join(gap)}` : '';
  const others = findings.map((finding) => renderFinding(finding, screen));
  const indexes = suggestions.map((suggestion) => renderSuggestion(suggestion, screen));
  return [
    section('Not analysed', skipped.length, renderSkipped(skipped, screen), '\n'),
    section('What an index would not mend', findings.length, others),
    section('Indexes, by time saved', suggestions.length, indexes) ||
      `${heading('Indexes', 0, 0, screen)}\n${paragraph('No index to suggest.', screen)}`,
    renderFooter(advice, screen),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function renderSuggestion(suggestion: DecidedSuggestion, screen: Screen): string {
  const { bold, dim, cyan, green, yellow } = screen.colors;
  const { id, table, columns, hashes, supporting_stats: stats } = suggestion;
  const names = (label: string, list: readonly string[]): string =>
    list.length > 0 ? dim(`${label}: ${excerpt(list.join(', '))}`) : '';
  const shapes = hashes.slice(0, MAX_HASHES).join(', ');
  const accepted = suggestion.status === 'accepted' ? ` · ${green('accepted')}` : '';
  const upstream = suggestion.connection === DEFAULT_UPSTREAM ? '' : ` · on ${excerpt(suggestion.connection)}`;
  const title = [
    bold(excerpt(`${table} (${columns.join(', ')})`)),
    dim(`id ${excerpt(id)} · confidence ${suggestion.confidence}${upstream}`) + accepted,
  ];
  const details = [
    printable(suggestion.reason),
    renderValidation(suggestion.validation, screen),
    ...suggestion.warnings.map((warning) => `${yellow('Warning:')} ${excerpt(warning)}`),
    names('Similar', suggestion.existing_similar_indexes),
    names('Makes redundant', suggestion.redundant_indexes),
    dim(
      `Serves ${plural(stats.executions, 'execution')}, ${formatMs(stats.total_time_ms)} in all, of ${excerpt(shapes)}` +
        (hashes.length > MAX_HASHES ? ` and ${hashes.length - MAX_HASHES} more` : ''),
    ),
  ];
  return [
    entry(formatMs(suggestion.time_saved_ms), green, title, screen),
    ddlLines(suggestion.sql, screen)
      .map((line) => cyan(line))
      .join('\n'),
    paragraph(details.filter(Boolean).join('\n'), screen, DDL_INDENT.length),
  ].join('\n\n');
}

/** Breaks only between tokens, so that it can be pasted. A token wider than the screen is left to the terminal. */
function ddlLines(sql: string, { width }: Screen): string[] {
  if (sql.split(' ').some((word) => printable(word) !== word))
    return [`${DDL_INDENT}-- A name cannot be shown here. Use advise migration --out.`];
  const lines: string[] = [];
  for (const token of `${sql};`.match(/(?:"[^"]*"|'[^']*'|`[^`]*`|[^ ])+/g) ?? []) {
    const joined = `${lines.at(-1) ?? ''} ${token}`;
    if (lines.length === 0) lines.push(DDL_INDENT + token);
    else if (token === 'ON' || token === 'WHERE' || stringWidth(joined) > width) lines.push(`${DDL_INDENT}  ${token}`);
    else lines[lines.length - 1] = joined;
  }
  return lines;
}

function renderValidation(validation: Validation, { colors }: Screen): string {
  const {
    method,
    time_before_ms: before,
    time_after_ms: after,
    cost_before: costBefore,
    cost_after: costAfter,
  } = validation;
  const note = excerpt(validation.note);
  if (method === 'none') return `${colors.yellow('Unvalidated:')} ${note.replace(/^It is unvalidated[.,:]? */, '')}`;
  const figures = (text: string): string =>
    `${colors.green(method === 'measured' ? 'Measured:' : 'Planned:')} ${text}. ${colors.dim(note)}`;
  if (before !== null && after !== null) {
    const times = after > 0 && before >= 2 * after ? `, ${formatCount(Math.round(before / after))} times faster` : '';
    return figures(colors.bold(`${formatMs(before)} → ${formatMs(after)}${times}`));
  }
  const cost = (value: number | null): string => (value === null ? 'unknown' : formatCount(Math.round(value)));
  return figures(`cost ${cost(costBefore)} → ${cost(costAfter)}`);
}

function renderFinding(finding: AdviceFinding, screen: Screen): string {
  const { bold, dim, green, yellow } = screen.colors;
  const lines = [
    bold(excerpt(finding.message)),
    dim(`${excerpt(finding.hash)} · ${finding.kind} · ${plural(finding.count, 'execution')}`),
    `${green('Fix:')} ${excerpt(finding.fix)}`,
  ];
  return entry(formatMs(finding.total_time_ms), yellow, lines, screen);
}

function renderSkipped(skipped: readonly SkippedShape[], screen: Screen): string[] {
  const blocks = skipped.slice(0, MAX_SKIPPED).map(({ hash, normalized_sql: sql, reason }) => {
    const shape = `${screen.colors.dim(excerpt(hash))}  ${briefSql(sql, entryRoom(1, screen) - 4)}`;
    return `${paragraph(shape, screen)}\n${paragraph(excerpt(reason), screen, 16)}`;
  });
  const more = skipped.length - MAX_SKIPPED;
  return more > 0
    ? [...blocks, paragraph(`And ${formatCount(more)} more, which --format json lists.`, screen)]
    : blocks;
}

function renderFooter(advice: AdviceReport, screen: Screen): string {
  const { suggestions, dismissed_count: dismissed, ignored_count: ignored } = advice;
  const leftOut = [dismissed > 0 && `${dismissed} dismissed`, ignored > 0 && `${ignored} ignored`].filter(Boolean);
  const [first] = suggestions;
  const lines = [
    leftOut.length > 0 && `Left out: ${leftOut.join(' and ')}, in perfproxy.decisions.json.`,
    first && `Nothing was applied. Next: perfproxy advise migration ${excerpt(first.id)}`,
  ];
  return paragraph(lines.filter(Boolean).join('\n'), screen, 0);
}
