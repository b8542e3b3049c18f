// What counts as a failure. A command exits with these codes, and a call from code rejects unless it is `ok`.
import { EXIT, type ExitCode } from '../base/errors.js';
import { describeSweep, describeWorkload } from '../results/results.js';
import type { RunResult } from '../results/run.js';

export function isFinding({ verdict }: { verdict: string }): boolean {
  return verdict !== 'pass' && verdict !== 'unknown';
}

/** For `check` and `stress`. An interrupted one has no code of its own, unless it found something. */
export function exitCodeOfChecks(result: {
  checks: { verdict: string }[];
  interrupted?: boolean | undefined;
}): ExitCode | undefined {
  if (result.checks.some(isFinding)) return EXIT.finding;
  if (result.interrupted) return undefined;
  return result.checks.every(({ verdict }) => verdict === 'pass') ? EXIT.ok : EXIT.inconclusive;
}

export function exitCodeOfRun({ findings, results, skipped, checks = [] }: RunResult): ExitCode {
  if (findings.length > 0 || checks.some(isFinding)) return EXIT.finding;
  return results.length === 0 && skipped.length > 0 ? EXIT.inconclusive : EXIT.ok;
}

export function describeFinding(finding: RunResult['findings'][number]): string {
  const { subject, sweep, message } = finding;
  return `${subject} failed in ${[describeWorkload(finding), ...describeSweep(sweep)].join(', ')}: ${message}`;
}

export function describeSkip(skip: RunResult['skipped'][number]): string {
  return `${skip.subject} was skipped in ${describeWorkload(skip)}: ${skip.reason}`;
}
