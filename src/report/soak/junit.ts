import type { StressResult, StressVerdict, SubjectStress } from '../../results/stress.js';
import { type JunitCase, renderJunit } from '../junit.js';
import { PLAIN_SCREEN } from '../screen.js';
import { findingText } from './text.js';

const OUTCOMES: Partial<Record<StressVerdict, JunitCase['outcome']>> = {
  pass: 'pass',
  crash: 'error',
  unknown: 'skipped',
};

function caseOf(check: SubjectStress): JunitCase {
  const { subject, fault, verdict, message, seconds } = check;
  const details = findingText(check, PLAIN_SCREEN) || undefined;
  const name = fault === 'none' ? subject : `${subject} (${fault})`;
  return { name, outcome: OUTCOMES[verdict] ?? 'failure', message, details, seconds };
}

/** One test for each subject. */
export function stressJunit({ checks, skipped }: StressResult): string {
  const skips = skipped.map(
    ({ subject, reason }): JunitCase => ({ name: subject, outcome: 'skipped', message: reason }),
  );
  return renderJunit('threadmill stress', [{ name: 'stress', cases: [...checks.map(caseOf), ...skips] }]);
}
