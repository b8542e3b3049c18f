// A replay token holds a whole failing run: the subject as it was named, the program and its schedule.
import { deflateSync, inflateSync } from 'node:zlib';
import { InputError } from '../base/errors.js';
import { fromTaggedJson, toTaggedJson } from '../base/tagged-json.js';
import type { Schedule } from '../kinds/finding.js';
import { KINDS } from '../kinds/index.js';
import {
  type Call,
  callsOf,
  MOST_CALLS,
  MOST_RACING_CALLS,
  MOST_THREADS,
  MOST_WORN_CALLS,
  PHASES,
  type Program,
} from '../kinds/program.js';
import type { Mode } from '../results/check.js';
import type { Conclusion, SearchLimits } from './check-subject.js';
import { ProgramRunner } from './program-runner.js';
import { addRaces, explained } from './races.js';
import { Tally } from './tally.js';
import type { Rules, Target } from './threads/job.js';
import { repeating } from './threads/job.js';

export interface Replay {
  subject: string;
  /** The subject's own kind, then the key of its checker. */
  kinds: [declared: string, checker: string];
  mode: Mode;
  seed: number;
  program: Program;
  schedule?: Schedule | undefined;
  /** Absent in a token of the first release, and in stress mode. */
  rules?: Rules | undefined;
  /** What a scenario gave the subject. */
  options?: Record<string, unknown>;
}

const PREFIX = 'tm1.';
const MOST_BYTES = 1 << 20;
/** Text that every token would repeat. It is part of the format. */
const DICTIONARY = Buffer.from(
  '{"$":"undefined"}{"subject":"./","kinds":["map","map"],"mode":"explore","seed":,"program":{"setup":{"capacity":2,' +
    '"threads":2,"initialCapacity":2,"keyType":"int","valueType":"int","valueSize":24,"seed":},"prefix":[],"race":' +
    '[{"thread":0,"op":"insert","args":[0,1]},{"thread":1,"op":"remove","args":[]}],"readBack":[{"thread":0,"op":' +
    '"get","args":[0]}]},"schedule":{"switches":[[0,1,1]],"patience":12}}',
);

export function encodeReplay(replay: Replay): string {
  return (
    PREFIX + deflateSync(toTaggedJson(replay), { level: 9, dictionary: DICTIONARY }).toString('base64url')
  );
}

function isSound({ subject, kinds, mode, program }: Replay): boolean {
  const { threads } = program.setup;
  const isCall = ({ thread, op, args }: Call) =>
    Number.isInteger(thread) &&
    thread >= 0 &&
    thread < threads &&
    typeof op === 'string' &&
    Array.isArray(args);
  return (
    typeof subject === 'string' &&
    Object.hasOwn(KINDS, kinds[0]) &&
    ['explore', 'stress'].includes(mode) &&
    threads >= 1 &&
    threads <= MOST_THREADS &&
    PHASES.every((phase) => program[phase].every(isCall)) &&
    (!program.wear || (program.wear.calls <= MOST_WORN_CALLS && KINDS[kinds[0]].wear !== undefined)) &&
    program.race.length <= MOST_RACING_CALLS &&
    callsOf(program).length <= MOST_CALLS
  );
}

export function decodeReplay(written: string): Replay {
  // A terminal or a log may have wrapped the line.
  const token = written.replace(/\s/g, '');
  if (!token.startsWith(PREFIX)) {
    const cause = /^tm\d+\./.test(token) ? 'is from a newer threadmill' : `should start with "${PREFIX}"`;
    throw new InputError(`--replay: the token ${cause}. Copy it from the report of a failed check.`);
  }
  try {
    const bytes = Buffer.from(token.slice(PREFIX.length), 'base64url');
    const text = inflateSync(bytes, { dictionary: DICTIONARY, maxOutputLength: MOST_BYTES }).toString();
    const replay = fromTaggedJson(text) as Replay;
    if (isSound(replay)) return replay;
  } catch {
    // However it fails, the cause is the same.
  }
  throw new InputError(
    '--replay: the token is cut off or damaged. Copy all of it from the report of a failed check.',
  );
}

/** Runs the one schedule again. A stress run has none, so its program is repeated until the budget is spent. */
export async function runReplay(
  target: Target,
  replay: Replay,
  budget: SearchLimits,
  signal: AbortSignal | undefined,
): Promise<Conclusion> {
  const { kinds, program, schedule, seed } = replay;
  if (target.info.kind !== kinds[0]) {
    throw new InputError(
      `--replay: the token is for a ${kinds[0]}, but this subject is a ${target.info.kind}`,
    );
  }
  const runner = new ProgramRunner(target, signal);
  const settings = schedule
    ? { ...repeating(schedule), trace: 'all' as const }
    : { budget: budget.schedules, seed, careful: runner.careful };
  const tally = new Tally();
  try {
    const report = await runner.runAfresh(program, settings, { time: program.wear ? Infinity : budget.time });
    tally.add(report);
    addRaces(tally.races, report.steps);
    const notes = report.finding
      ? []
      : ['Only the program in the token was run. Run a full check to be sure.'];
    const unseen = schedule && !report.finding && program.race.length > 0 && report.switchPoints === 0;
    const doubt = unseen || report.blindSpot ? 'its accesses to shared memory cannot be seen' : undefined;
    return { tally, notes, finding: explained(report), doubt };
  } catch (thrown) {
    if (!signal?.aborted) throw thrown;
    return { tally, notes: [], doubt: 'interrupted' };
  }
}
