// Turns the conclusion of a check into its part of the result.

import { fromTaggedJson } from '../base/tagged-json.js';
import { toJsonValue } from '../history/write.js';
import type { Finding, Performed } from '../kinds/finding.js';
import type { Counterexample, ReportedCall, SubjectCheck } from '../results/check.js';
import { VERDICT_OF } from '../results/verdicts.js';
import type { Conclusion } from './check-subject.js';
import { encodeReplay } from './replay.js';
import type { Tally } from './tally.js';
import type { Target } from './threads/job.js';

function plain<T>(value: T): T {
  return JSON.parse(JSON.stringify(value, toJsonValue));
}

function counterexampleOf({
  program,
  history,
  culprit,
  allowed,
  steps,
  stack,
  worn,
}: Finding): Counterexample {
  const { setup, prefix, race } = program;
  const reported = ({ call, process, op, args, result, start, end }: Performed): ReportedCall =>
    plain({ call, thread: process, op, args: [...args], result, start, end: end === Infinity ? null : end });
  const numbered = (from: number, to: number) =>
    history.filter(({ call }) => call >= from && call < to).map(reported);
  const racing = numbered(prefix.length, prefix.length + race.length);
  const shown = (call: number): boolean =>
    call >= prefix.length ? call < prefix.length + race.length || call === culprit : call === culprit;
  return {
    setup,
    ...(worn && { wear: worn }),
    prefix: numbered(0, prefix.length),
    threads: Array.from({ length: setup.threads }, (_, thread) =>
      racing.filter((call) => call.thread === thread),
    ),
    readBack: numbered(prefix.length + race.length, Infinity),
    culprit,
    allowed: allowed && plain(allowed),
    steps: steps?.filter(({ call }) => shown(call)),
    stack: stack || undefined,
  };
}

function outcomesOf(outcomes: NonNullable<Tally['outcomes']>): SubjectCheck['outcomes'] {
  return [...outcomes]
    .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
    .map(([results, { count, fails }]) => ({
      results: plain(fromTaggedJson(results) as unknown[]),
      count,
      ...(fails && { fails }),
    }));
}

export function checkOf(
  { ref, info, mode, options, checker, rules }: Target,
  { tally, notes, finding, doubt, thin }: Conclusion,
  { seed, preemptions }: { seed: number; preemptions: number },
): SubjectCheck {
  const {
    programs,
    programsExhausted,
    schedules,
    operations,
    switchPoints,
    counters,
    coverage,
    races,
    outcomes,
  } = tally;
  const exhausted = programs > 0 && programsExhausted === programs;
  const check: SubjectCheck = {
    subject: info.name,
    source: ref.written,
    mode,
    seed,
    verdict: doubt ? 'unknown' : 'pass',
    message: doubt,
    programs,
    schedules,
    operations,
    seconds: 0,
    ...(mode === 'explore' && {
      memoryModel: rules?.memoryModel ?? 'sc',
      preemptions,
      exhausted,
      programsExhausted,
      switchPoints,
      coverage,
      races: [...races.values()],
    }),
    ...(outcomes && { outcomes: outcomesOf(outcomes) }),
    ...(tally.wear !== undefined && { wear: tally.wear }),
    ...(thin && { thin }),
    counters,
    notes,
  };
  if (!finding) return check;
  const { cause, message, program, schedule } = finding;
  const replay = encodeReplay({
    subject: ref.written,
    kinds: [info.kind, checker],
    mode,
    seed,
    program,
    schedule: schedule && { switches: schedule.switches, patience: schedule.patience },
    ...(schedule && rules && { rules }),
    ...(Object.keys(options).length > 0 && { options }),
  });
  return {
    ...check,
    verdict: VERDICT_OF[cause],
    cause,
    message,
    replay,
    counterexample: counterexampleOf(finding),
  };
}
