// No finding is reported that the harness itself may have caused.

import type { Finding } from '../kinds/finding.js';
import { VERDICT_OF } from '../results/verdicts.js';
import type { ProgramRunner } from './program-runner.js';
import { explained } from './races.js';
import { repeating } from './threads/job.js';

export type Confirmation =
  | { outcome: 'confirmed'; finding: Finding }
  /** It did not happen again in new workers: perhaps a shortcut, such as rolling memory back, is to blame. */
  | { outcome: 'vanished' }
  /** It happens on one thread, but only while accesses are intercepted. */
  | { outcome: 'intercepted'; message: string };

export function isSequential({ program }: Finding): boolean {
  return new Set(program.race.map(({ thread }) => thread)).size < 2;
}

/** Repeats a finding as `--replay` will, which also records its steps. */
export async function confirm(runner: ProgramRunner, found: Finding): Promise<Confirmation> {
  const { program, schedule } = found;
  // A race on real hardware cannot be repeated at will, and a hang takes seconds to.
  if (found.fatal || (!schedule && !isSequential(found))) return { outcome: 'confirmed', finding: found };
  const finding = explained(
    await runner.runAfresh(program, schedule ? { ...repeating(schedule), trace: 'all' } : {}),
  );
  if (!finding) return { outcome: 'vanished' };
  if (schedule && isSequential(finding) && VERDICT_OF[finding.cause] !== 'deadlock') {
    const unintercepted = await runner.runAfresh(program, {}, {}, 'stress');
    if (!unintercepted.finding) return { outcome: 'intercepted', message: finding.message };
  }
  return { outcome: 'confirmed', finding };
}
