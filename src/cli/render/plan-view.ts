import { flattenPlan, ownCost, type PlanNode } from '../../../analysis/explain/plan-node.js';
import type { Explanation } from '../../explain/explain-statement.js';
import { DEFAULT_UPSTREAM } from '../../upstream/resolve-upstreams.js';
import type { Screen } from './screen.js';
import { excerpt, paragraph, renderTable, type Column, type Row } from './table.js';
import { formatCount, formatMs } from './units.js';

const MAX_INDENT = 10;
const COSTLIEST = '◀ costliest';

export function renderExplanation(
  { sql, connection, database, analyzed, generic, tree, findings, notes }: Explanation,
  screen: Screen,
): string {
  const { bold, dim, yellow } = screen.colors;
  const kind = analyzed ? 'measured' : generic ? 'generic, estimates only' : 'estimates only';
  const place = [database, connection === DEFAULT_UPSTREAM ? null : connection].filter(Boolean).join(' at ');
  return [
    `${bold('Plan')} ${dim(`${place && `on ${excerpt(place)}, `}${kind}`)}\n${paragraph(excerpt(sql), screen)}`,
    tree && renderTree(tree, analyzed, screen),
    [...findings.map(({ message }) => yellow(excerpt(message))), ...notes.map((note) => dim(excerpt(note)))]
      .map((line) => paragraph(line, screen))
      .join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function renderTree(root: PlanNode, analyzed: boolean, screen: Screen): string {
  const { dim, red } = screen.colors;
  const nodes = flattenPlan(root);
  const hasCosts = !analyzed && nodes.some((node) => ownCost(node) > 0);
  // MariaDB gives no costs before version 11, so the rows that a step reads stand in.
  const weightOf = (node: PlanNode): number =>
    analyzed ? (node.own_ms ?? 0) : hasCosts ? ownCost(node) : (node.scan_rows ?? 0);
  const total = nodes.reduce((sum, node) => sum + weightOf(node), 0);
  const costliest = nodes.reduce((most, node) => (weightOf(node) > weightOf(most) ? node : most));
  const count = (rows: number | null): string => (rows === null ? '' : formatCount(rows));

  const rowsOf = (node: PlanNode, depth: number): Row[] => {
    const weight = weightOf(node);
    const isMarked = node === costliest && weight > 0 && nodes.length > 1;
    const mark = isMarked ? red : String;
    const step = [
      node.label,
      node.table && `on ${node.table}`,
      node.table && node.alias,
      node.index && `using ${node.index}`,
      (node.loops ?? 1) > 1 && `×${count(node.loops)}`,
      node.loops === 0 && '(never run)',
      node.spilled && '(on disk)',
    ];
    const removed = node.removed_rows ? ` (removes ${count(node.removed_rows)})` : '';
    const details = [node.condition, node.filter && `filter${removed} ${node.filter}`].flatMap((detail) =>
      detail ? dim(excerpt(detail, 200)) : [],
    );
    const amount = analyzed ? formatMs(weight) : count(Math.round(weight));
    const share = `${Math.round((100 * weight) / (total || 1))}%`;
    const level = Math.min(depth, MAX_INDENT);
    const branch = level === 0 ? '' : dim(`${'· '.repeat(level - 1)}└ `);
    const row: Row = [
      mark(amount),
      mark(share),
      ...(analyzed ? [count(node.actual_rows)] : []),
      count(node.expected_rows),
      [
        { lead: branch, text: mark(excerpt(step.filter(Boolean).join(' ')) + (isMarked ? ` ${COSTLIEST}` : '')) },
        ...details.map((text) => ({ lead: '  '.repeat(level + 1), text })),
      ],
    ];
    return [row, ...node.children.flatMap((child) => rowsOf(child, depth + 1))];
  };
  const numbers = [...(analyzed ? ['Time', 'Share', 'Rows'] : [hasCosts ? 'Cost' : 'Reads', 'Share']), 'Expected'].map(
    (title): Column => ({
      title,
      align: 'right',
    }),
  );
  return renderTable([...numbers, { title: 'Step' }], rowsOf(root, 0), screen);
}
