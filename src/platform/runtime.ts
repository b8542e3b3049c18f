// Which of Node, Deno and Bun this is. The other two also claim a version of Node.
import { InputError } from '../base/errors.js';

export const runtime = (['bun', 'deno'] as const).find((name) => process.versions[name]) ?? 'node';

export const runtimeVersion = process.versions[runtime] as string;

/** Refuses work that reads the engine's counters in the middle of a round. */
export function requireInspector(work: string): void {
  if (runtime === 'node') return;
  throw new InputError(
    `${work} needs an inspector that answers at once, which ${runtime} lacks. Run this command on Node; the others work here.`,
  );
}
