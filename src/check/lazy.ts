import type { CheckResult } from '../results/check.js';
import type { CheckOptions } from './check.js';

/** `check`, for a run whose scenario may hold one. Its code loads only then. */
export async function lazyCheck(options: CheckOptions): Promise<CheckResult> {
  return (await import('./check.js')).check(options);
}
