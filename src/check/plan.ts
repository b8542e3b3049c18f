// Which checks a call of `check` comes to.
import { InputError } from '../base/errors.js';
import { MOST_THREADS } from '../kinds/program.js';
import type { CheckResult, Mode } from '../results/check.js';
import type { SubjectInfo } from '../subjects/load.js';
import { builtinSubjectNames, resolveSubject } from '../subjects/reference.js';
import { assignRoles } from '../subjects/roles.js';
import { describeSubjects } from '../workers/pool.js';
import type { CheckOptions } from './check.js';
import type { Target } from './threads/jobs-pool.js';

export const MOST_EXPLORED_THREADS = 4;

export interface PlannedCheck {
  target: Target;
  threads: { least: number; most: number };
  /** Its part of the subject's time. */
  share: number;
  /** Why it cannot be made, though it was asked for. */
  obstacle?: string | undefined;
}

/** The explorer finds more for its time. */
const SHARES: Record<Mode, number> = { explore: 0.7, stress: 0.3 };

function obstacleTo({ sharing, roles }: SubjectInfo, mode: Mode, threads: number): string | undefined {
  if (sharing === 'none') return 'it is not shared between threads, so there is nothing to race';
  if (roles && assignRoles(roles, 2).length < 2)
    return 'its roles allow only one thread, so there is nothing to race';
  if (mode === 'stress') return undefined;
  if (sharing === 'messages') return 'it shares by messages, which the explorer cannot schedule';
  return threads > MOST_EXPLORED_THREADS
    ? `the explorer runs at most ${MOST_EXPLORED_THREADS} threads`
    : undefined;
}

export async function planChecks(
  options: CheckOptions,
): Promise<{ planned: PlannedCheck[]; skipped: CheckResult['skipped'] }> {
  const { mode, threads, shard, signal } = options;
  const named = [...new Set([options.subject ?? [], options.subjects ?? []].flat())];
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 2 && threads <= MOST_THREADS)) {
    throw new InputError(`--threads: give a whole number from 2 to ${MOST_THREADS}`);
  }
  if (mode === 'explore' && (threads ?? 0) > MOST_EXPLORED_THREADS) {
    throw new InputError(
      `--threads: the explorer runs 2 to ${MOST_EXPLORED_THREADS} threads. For more, use --mode stress.`,
    );
  }
  const refs = (named.length > 0 ? named : builtinSubjectNames()).map((written) => resolveSubject(written));
  const infos = await describeSubjects(refs, { signal });
  const modes: Mode[] = mode ? [mode] : ['explore', 'stress'];
  const skipped: CheckResult['skipped'] = [];
  const planned = refs.flatMap((ref, at) => {
    const info = infos[at];
    const room = info.roles ? assignRoles(info.roles, MOST_THREADS).length : MOST_THREADS;
    if (named.length > 0 && room > 1 && (threads ?? 0) > room) {
      throw new InputError(`--threads: the roles of ${info.name} have room for only ${room} threads`);
    }
    const range = {
      least: Math.min(room, threads ?? 2),
      most: Math.min(room, threads ?? MOST_EXPLORED_THREADS),
    };
    const checks = modes.map((one) => ({
      target: { ref, info, mode: one, signal },
      threads: range,
      obstacle: obstacleTo(info, one, range.least),
    }));
    const possible = checks.filter(({ obstacle }) => !obstacle);
    // A subject that was asked for by name and cannot be checked at all must not look like a pass.
    if (possible.length === 0 && named.length > 0) return checks.map((check) => ({ ...check, share: 0 }));
    for (const { target, obstacle } of checks) {
      if (obstacle) skipped.push({ subject: info.name, mode: target.mode, reason: obstacle });
    }
    return possible.map((check) => ({
      ...check,
      share: possible.length === 1 ? 1 : SHARES[check.target.mode],
    }));
  });
  if (!shard) return { planned, skipped };
  // Dealt mode by mode, or one of two shards would get all of the longer checks.
  const dealt = planned.toSorted((a, b) => modes.indexOf(a.target.mode) - modes.indexOf(b.target.mode));
  return {
    planned: planned.filter((check) => dealt.indexOf(check) % shard.count === shard.index - 1),
    skipped: shard.index === 1 ? skipped : [],
  };
}
