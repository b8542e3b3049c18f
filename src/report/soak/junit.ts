import type { StressResult } from '../../results/stress.js';
import { checksJunit } from '../junit.js';
import { PLAIN_SCREEN } from '../screen.js';
import { findingText } from './text.js';

function nameOf({ subject, fault = 'none' }: { subject: string; fault?: string }): string {
  return fault === 'none' ? subject : `${subject} (${fault})`;
}

export function stressJunit(result: StressResult): string {
  return checksJunit('stress', result, nameOf, (check) => findingText(check, PLAIN_SCREEN));
}
