import { parameterCount, parameterize } from '../explain/generic-statement.js';
import type { Dialect } from '../sql/dialect.js';
import { fillParameters, withArguments } from '../sql/fill-values.js';
import { scan, type Scan } from '../sql/scan.js';
import { pastSetStatement } from '../sql/subject.js';
import { valueLiteral } from '../sql/value-literal.js';
import type { Example } from './workload.js';

export interface ReplayableText {
  readonly scanned: Scan;
  /** Every value is in the text. Otherwise, on Postgres, parameters stand for the missing ones. */
  readonly complete: boolean;
}

export function replayableText({ text, values }: Example, dialect: Dialect): ReplayableText {
  const postgres = dialect.family === 'postgres';
  let scanned = scan(text.preparedSql ?? text.sql, dialect);
  const settingsEnd = scanned.code[pastSetStatement(scanned.code, 0) - 1]?.end;
  if (settingsEnd !== undefined) scanned = scan(scanned.sql.slice(settingsEnd), dialect);
  if (text.masked) return { scanned: postgres ? scan(parameterize(scanned), dialect) : scanned, complete: false };
  if (text.preparedSql !== null) {
    if (postgres) scanned = scan(withArguments(scanned, scan(text.sql, dialect)), dialect);
  } else if (!values.some(({ masked, truncated }) => masked || truncated)) {
    scanned = scan(
      fillParameters(
        scanned,
        values.map((value) => valueLiteral(value, dialect)),
      ),
      dialect,
    );
  }
  return { scanned, complete: parameterCount(scanned) === 0 };
}
