// Data races and stale reads, from the steps of a replay.
import { listOf } from '../base/words.js';
import type { Finding } from '../kinds/finding.js';
import type { Step, SubjectCheck } from '../results/check.js';
import type { JobReport } from './threads/job.js';

export type Race = NonNullable<SubjectCheck['races']>[number];

const UNKNOWN = 'an unknown line';
const MOST_STALE_READS = 3;

/** Adds each pair of source lines that raced, once. */
export function addRaces(races: Map<string, Race>, steps: readonly Step[] = []): void {
  for (const { racesWith, at = UNKNOWN, action, target } of steps) {
    if (!racesWith) continue;
    const sites = [racesWith.at ?? UNKNOWN, at];
    const key = sites.toSorted().join();
    if (!races.has(key)) races.set(key, { sites, actions: [racesWith.action, action], target });
  }
}

/** The accesses of these races that are not atomic yet. */
function plainAccessesOf(steps: readonly Step[]): string {
  const accesses = steps.flatMap((step) => [step.racesWith, step]);
  const plain = accesses.flatMap((each) =>
    each?.action === 'read' || each?.action === 'write' ? `the ${each.action} at ${each.at ?? UNKNOWN}` : [],
  );
  return listOf([...new Set(plain)]);
}

function describe({ thread, action, target, at = UNKNOWN, value, stale, racesWith }: Step): string {
  const write = `the ${racesWith?.action} by thread ${racesWith?.thread} at ${racesWith?.at ?? UNKNOWN}`;
  const access = `The ${action} of ${target} by thread ${thread} at ${at}`;
  if (!stale) return `${access} races with ${write}.`;
  const got = stale.newest === undefined ? '' : `returned ${value}, not ${stale.newest}, and so `;
  return `${access} was ${stale.torn ? 'torn' : 'stale'}: it ${got}missed ${stale.torn ? 'a part of ' : ''}${write}.`;
}

/** The finding of a traced run with its steps, and with what the memory model had to do with it. */
export function explained({ finding, steps = [] }: JobReport): Finding | undefined {
  if (!finding) return undefined;
  const racing = steps.filter(({ racesWith }) => racesWith);
  const blamed = finding.cause === 'data-race' ? racing.slice(-1) : racing.filter(({ stale }) => stale);
  if (blamed.length === 0) return { ...finding, ...(steps.length > 0 && { steps }) };
  const [first] = blamed;
  // A flag that was seen while the data behind it was not: making the flag atomic orders the data too.
  const flags = racing
    .slice(0, racing.indexOf(first))
    .filter(
      ({ thread, action, target, racesWith }) =>
        thread === first.thread &&
        racesWith?.thread === first.racesWith?.thread &&
        action !== 'write' &&
        target !== first.target,
    )
    .slice(-1);
  const message = [
    `${finding.message.replace(/\.$/, '')}.`,
    ...[...new Set(blamed.map(describe))].slice(0, MOST_STALE_READS),
    `Use Atomics for ${plainAccessesOf(blamed)}.`,
    ...flags.map(
      (flag) =>
        `Or, if ${flag.target} is meant to publish that write, use Atomics for ${plainAccessesOf([flag])}.`,
    ),
  ].join(' ');
  return { ...finding, steps, message };
}
