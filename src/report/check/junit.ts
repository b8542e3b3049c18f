import type { CheckResult } from '../../results/check.js';
import { checksJunit } from '../junit.js';
import { PLAIN_SCREEN } from '../screen.js';
import { findingText } from './text.js';

export function checkJunit(result: CheckResult): string {
  return checksJunit(
    'check',
    result,
    ({ subject, mode }) => `${subject} (${mode})`,
    (check) => findingText(check, PLAIN_SCREEN),
  );
}
