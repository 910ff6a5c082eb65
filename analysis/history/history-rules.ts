import { matchesPattern } from '../matches-pattern.js';
import type { RecordedStatement } from '../recorded-statement.js';

/** Applies where everything that it names matches. In `route` and `table`, `*` stands for anything. */
export interface Exclusion {
  readonly hash?: string;
  readonly table?: string;
  readonly user?: string;
  readonly route?: string;
}

export interface HistoryOptions {
  readonly slowMs: number;
  readonly slowRequestMs: number;
  /** The first that matches a route replaces the thresholds that it gives. */
  readonly slowRoutes: readonly {
    readonly route: string;
    readonly slow_ms?: number;
    readonly slow_request_ms?: number;
  }[];
  readonly ignore: readonly Exclusion[];
}

export const DEFAULT_SLOW_REQUEST_MS = 1000;

/** What history leaves out, and what it calls slow. */
export class HistoryRules {
  readonly ignoresByUser: boolean;

  constructor(private readonly options: HistoryOptions) {
    this.ignoresByUser = options.ignore.some(({ user }) => user !== undefined);
  }

  ignoresStatement({ text: { shape }, context }: RecordedStatement, route: string | null): boolean {
    return this.ignores({ hash: shape.hash, table: shape.table, user: context.user, route });
  }

  ignores({ hash, table, user, route }: Readonly<Record<keyof Exclusion, string | null>>): boolean {
    return this.options.ignore.some(
      (rule) =>
        (rule.hash === undefined || hash?.startsWith(rule.hash) === true) &&
        (rule.table === undefined || matchesPattern(rule.table.toLowerCase(), table?.toLowerCase() ?? null)) &&
        (rule.user === undefined || user === rule.user) &&
        (rule.route === undefined || matchesPattern(rule.route, route)),
    );
  }

  ignoresRequest(route: string): boolean {
    return this.options.ignore.some(
      ({ hash, table, user, route: pattern }) =>
        (hash ?? table ?? user) === undefined && matchesPattern(pattern ?? '', route),
    );
  }

  slowMs(route: string | null): number {
    return this.options.slowRoutes.find((rule) => matchesPattern(rule.route, route))?.slow_ms ?? this.options.slowMs;
  }

  slowRequestMs(route: string): number {
    const { slowRoutes, slowRequestMs } = this.options;
    return slowRoutes.find((rule) => matchesPattern(rule.route, route))?.slow_request_ms ?? slowRequestMs;
  }
}
