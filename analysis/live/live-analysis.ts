import type { Batch } from '../batches/batch.js';
import { Batcher } from '../batches/batcher.js';
import type { Finding } from '../findings/finding.js';
import { IgnoreList } from '../findings/ignore-list.js';
import { Inspector } from '../findings/inspector.js';
import { Ledger } from '../findings/ledger.js';
import { RULES } from '../findings/rules.js';
import { SCORED_KINDS, type MeanGrade } from '../findings/score.js';
import { DEFAULT_THRESHOLDS } from '../findings/thresholds.js';
import { Candidates } from '../n1/candidates.js';
import type { Loop } from '../n1/entry.js';
import { LoopFinder } from '../n1/loop-finder.js';
import type { RecordedStatement } from '../recorded-statement.js';
import { BatchScores, type ScoredBatch } from '../report/batch-scores.js';
import type { ReportOptions } from '../report/report-builder.js';
import type { SessionEvent } from '../session-event.js';

export type LiveOptions = Pick<ReportOptions, 'slowMs' | 'n1Threshold' | 'thresholds' | 'ignore'>;

export interface LiveListener {
  statement(statement: RecordedStatement, batch: Batch): void;
  /** Once for each batch, when it is over. */
  batch(scored: ScoredBatch): void;
  /** The loops of the current stretch. Until `final`, they may grow or be disproved, and repetition may be left out. */
  loops(loops: readonly Loop[], final: boolean): void;
  /** One that is new or has grown. */
  finding(finding: Finding): void;
}

/** Shorter than a report's, so that judging one again and again stays cheap. */
const STRETCH = { usual: 4000, most: 30_000 };
const MAX_FINDINGS = 200;

/** The report's analyses, for statements that are still arriving. */
export class LiveAnalysis {
  private readonly loops = new LoopFinder(STRETCH);
  private readonly scores = new BatchScores();
  private readonly batcher = new Batcher((batch) => this.closed.push(batch));
  private readonly candidates: Candidates;
  private readonly ledger: Ledger;
  private readonly inspector: Inspector;
  private closed: Batch[] = [];
  private toldCounts = new Map<string, string>();
  private hasNewStatements = false;
  private hasNewSightings = false;

  constructor(
    { slowMs, n1Threshold, thresholds, ignore }: LiveOptions,
    private readonly listeners: readonly LiveListener[],
  ) {
    const ignored = new IgnoreList(ignore);
    const limits = { ...DEFAULT_THRESHOLDS, ...thresholds, slow_ms: slowMs };
    this.ledger = new Ledger(limits);
    this.candidates = new Candidates(n1Threshold, ({ statement, batch }) => ignored.covers('n1', statement, batch));
    this.inspector = new Inspector(RULES, limits, ignored, (rule, sighting, standing) => {
      this.ledger.add(rule, sighting, standing);
      this.hasNewSightings = true;
      if (standing === 'sure' && SCORED_KINDS.includes(rule.kind))
        this.scores.addFault(rule.kind, sighting.example.batch);
    });
  }

  get grade(): MeanGrade['value'] {
    return this.scores.session.value;
  }

  add(event: SessionEvent): void {
    if (event.type !== 'statement') {
      this.batcher.note(event);
      this.inspector.note(event);
      return;
    }
    const { statement } = event;
    if (this.loops.isDue(statement)) this.judge(true);
    const batch = this.batcher.add(statement);
    this.loops.add(statement, batch, true);
    this.inspector.add(statement, batch, true);
    this.scores.add(statement, batch);
    this.hasNewStatements = true;
    for (const listener of this.listeners) listener.statement(statement, batch);
  }

  /** Tells what has become clear by this time. Call it a few times a second. */
  advance(now: number): void {
    this.batcher.expire(now);
    this.judge(this.loops.isDue({ startedAt: now }));
    this.tellFindings();
  }

  finish(now: number): void {
    this.batcher.finish();
    this.inspector.finish(now);
    this.judge(true);
    this.tellFindings();
  }

  private judge(final: boolean): void {
    if (final || (this.hasNewStatements && this.loops.mayHoldSureLoop)) {
      const loops = this.candidates.reportable(final ? this.loops.judge() : this.loops.loopsSoFar());
      for (const listener of this.listeners) listener.loops(loops, final);
    }
    this.hasNewStatements = false;
    for (const batch of this.closed.splice(0)) {
      this.inspector.endBatch(batch);
      const scored = this.scores.settle(batch);
      if (scored) for (const listener of this.listeners) listener.batch(scored);
    }
  }

  private tellFindings(): void {
    if (!this.hasNewSightings) return;
    this.hasNewSightings = false;
    const told = this.toldCounts;
    this.toldCounts = new Map();
    for (const finding of this.ledger.section(MAX_FINDINGS).findings) {
      const counts = [finding, ...finding.also].map(({ count }) => count).join();
      this.toldCounts.set(findingId(finding), counts);
      if (told.get(findingId(finding)) !== counts) for (const listener of this.listeners) listener.finding(finding);
    }
  }
}

/** The same for every version of one finding. */
export function findingId({ hash, kind, route, evidence }: Finding): string {
  return (
    hash ??
    [kind, route ?? [evidence.connection, evidence.database, evidence.user, evidence.application].join('/')].join(' ')
  );
}
