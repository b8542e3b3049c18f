import type { CheckResult, CheckVerdict, SubjectCheck } from '../../results/check.js';
import { type JunitCase, renderJunit } from '../junit.js';
import { PLAIN_SCREEN } from '../screen.js';
import { findingText } from './text.js';

const OUTCOMES: Record<CheckVerdict, JunitCase['outcome']> = {
  pass: 'pass',
  violation: 'failure',
  deadlock: 'failure',
  crash: 'error',
  unknown: 'skipped',
};

function caseOf(check: SubjectCheck): JunitCase {
  const { subject, mode, verdict, message, seconds } = check;
  const details = findingText(check, PLAIN_SCREEN) || undefined;
  return { name: `${subject} (${mode})`, outcome: OUTCOMES[verdict], message, details, seconds };
}

/** One test for each subject and mode. */
export function checkJunit({ checks, skipped }: CheckResult): string {
  const cases = [
    ...checks.map(caseOf),
    ...skipped.map(
      ({ subject, mode, reason }): JunitCase => ({
        name: `${subject} (${mode})`,
        outcome: 'skipped',
        message: reason,
      }),
    ),
  ];
  return renderJunit('threadmill check', [{ name: 'check', cases }]);
}
