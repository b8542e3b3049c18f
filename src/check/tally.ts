import type { Performed } from '../kinds/finding.js';
import type { Race } from './races.js';
import { addCounters, countOutcome, type JobReport } from './threads/job.js';

/** What has been run so far, shrinking aside. */
export class Tally {
  programs = 0;
  programsExhausted = 0;
  schedules = 0;
  operations = 0;
  switchPoints = 0;
  readonly counters: Record<string, number> = {};
  /** Of the last run that passed. */
  history: Performed[] | undefined;
  outcomes: JobReport['outcomes'];
  tooManyWrites = false;
  /** The most calls of a wear. */
  wear: number | undefined;
  /** What was covered in full, in words. */
  coverage: string | undefined;
  /** By their source lines. */
  readonly races = new Map<string, Race>();

  add(report: JobReport): void {
    if (report.runs > 0) this.programs++;
    if (report.exhausted) this.programsExhausted++;
    this.schedules += report.runs;
    this.operations += report.operations + (report.finding?.history.length ?? 0);
    this.switchPoints += report.switchPoints;
    addCounters(this.counters, report.counters);
    this.tooManyWrites ||= report.tooManyWrites ?? false;
    for (const [results, { count, fails }] of report.outcomes ?? [])
      countOutcome(this, results, count, fails);
    this.history = report.history ?? this.history;
  }
}
