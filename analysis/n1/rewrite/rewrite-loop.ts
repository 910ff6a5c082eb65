import { pastSetStatement } from '../../sql/subject.js';
import { closingParenthesis, words } from '../../sql/token.js';
import { callsUnknownFunction, has } from './expression.js';
import type { LoopTemplate, Terms } from './loop-template.js';
import { rewriteSelect } from './rewrite-select.js';
import { rewriteWrite } from './rewrite-write.js';
import type { Obstacle, Rewrite } from './rewrite.js';

const LITERAL_TYPES = words('interval date time timestamp timestamptz zone uuid json jsonb');

export function rewriteLoop(loop: LoopTemplate): Rewrite | Obstacle {
  const terms = loop.terms.slice(
    pastSetStatement(loop.terms, 0),
    loop.terms.findLastIndex(({ text }) => text !== ';') + 1,
  );
  if (has(terms, 'over')) return 'grouping';
  if (!loop.uniform || has(terms, ';') || has(terms, 'with') || callsUnknownFunction(terms)) return 'unsure';
  if (terms.some((_, at) => cannotBeWrittenAgain(terms, at, loop))) return 'unsure';

  const verb = terms[0]?.text;
  if (verb === 'select') return rewriteSelect(terms, loop);
  return verb === 'update' || verb === 'delete' ? rewriteWrite(terms, loop) : 'unsure';
}

function cannotBeWrittenAgain(terms: Terms, at: number, { family }: LoopTemplate): boolean {
  const [before, term] = [terms[at - 1], terms[at]];
  if (!term) return false;
  // A variable may hold something else on each pass.
  if (term.kind === 'word' && term.text.startsWith('@')) return true;
  if (term.text === '(') return closingParenthesis(terms, at) === terms.length;
  // Postgres joins two strings only across a line break, and takes no placeholder after a type's name.
  if (term.kind !== 'string' || !before) return false;
  return before.kind === 'string' || (term.withheld && family === 'postgres' && LITERAL_TYPES.has(before.text));
}
