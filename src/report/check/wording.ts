// A check's outcome in words and blocks, which the terminal and the page each lay out their own way.
import { formatNumber } from '../../base/quantity.js';
import { countOf, listOf } from '../../base/words.js';
import { showValue } from '../../linearize/values.js';
import type {
  Cause,
  CheckResult,
  Counterexample,
  ReportedCall,
  SubjectCheck,
  Worn,
} from '../../results/check.js';
import {
  type Block,
  type Cell,
  codeBlocks,
  type Field,
  figureField,
  framesOf,
  type Table,
  tableBlocks,
  tableOf,
  textBlocks,
} from '../document.js';
import { replayCommand, SUBJECT, summaryBlocks, VERDICT } from '../verdicts.js';

/** Beyond that, they would bury the verdicts. The JSON has them all. */
const MOST_SUBJECTS_WITH_COUNTERS = 3;

const HEADLINES: Record<Cause, string> = {
  'not-linearizable': 'not linearizable',
  'broken-promise': 'a weak promise is broken',
  corruption: 'corrupted data',
  'early-entry': 'a thread got through too soon',
  assertion: 'an assertion failed',
  'data-race': 'data race',
  deadlock: 'deadlock',
  'lost-wake-up': 'lost wake-up',
  livelock: 'livelock',
  exception: 'exception',
  exit: 'the thread exited',
};

export function headlineOf({ subject, mode, cause, verdict }: SubjectCheck): string {
  return `${subject} (${mode}): ${cause ? HEADLINES[cause] : verdict}`;
}

export function show(value: unknown): string {
  if (value === null) return 'undefined';
  if (!Array.isArray(value)) return showValue(value);
  const repeated = value.length > 4 && value.every((member) => member === value[0]);
  return repeated ? `[${value.length} × ${show(value[0])}]` : `[${value.map(show).join(', ')}]`;
}

export function invocationOf({ op, args }: ReportedCall): string {
  return `${op}(${args.map(show).join(', ')})`;
}

export function callsIn({ prefix, threads, readBack }: Counterexample): ReportedCall[] {
  return [...prefix, ...threads.flat(), ...readBack];
}

/** A counterexample, with the cause that its check gave. */
export type Failure = Counterexample & Pick<SubjectCheck, 'cause'>;

export function failureOf({ counterexample, cause }: SubjectCheck): Failure | undefined {
  return counterexample && { ...counterexample, cause };
}

export function callText(call: ReportedCall, { cause, culprit }: Failure): string {
  const threw = call.call === culprit && (cause === 'exception' || cause === 'assertion');
  const ending = call.end !== null ? `→ ${show(call.result)}` : threw ? 'threw' : 'did not return';
  return `${invocationOf(call)} ${ending}`;
}

/** One column for each thread. */
function programTable(example: Failure): Table {
  const { prefix, threads, readBack, culprit } = example;
  const cellOf = (call: ReportedCall | undefined): Cell => {
    if (!call) return '';
    return call.call === culprit
      ? { text: `${callText(call, example)} ✗`, tone: 'bad' }
      : callText(call, example);
  };
  const alone = (call: ReportedCall) =>
    threads.map((_, thread) => (thread === call.thread ? call : undefined));
  const depth = Math.max(...threads.map(({ length }) => length));
  const phases = {
    [depth === 0 ? 'in turn' : 'before']: prefix.map(alone),
    racing: Array.from({ length: depth }, (_, row) => threads.map((own) => own[row])),
    after: readBack.map(alone),
  };
  return {
    columns: [{ title: '', key: true }, ...threads.map((_, thread) => ({ title: `thread ${thread}` }))],
    rows: Object.entries(phases).flatMap(([name, rows]) =>
      rows.map((calls, row): Cell[] => [{ text: row === 0 ? name : '', tone: 'dim' }, ...calls.map(cellOf)]),
    ),
  };
}

/** What the model allowed instead, where it says. */
function expectationOf(example: Counterexample): string | undefined {
  const call = callsIn(example).find(({ call: number }) => number === example.culprit);
  if (!call || !example.allowed) return undefined;
  const got = `${invocationOf(call)} on thread ${call.thread} returned ${show(call.result)}`;
  if (example.allowed.length === 0) return `${got}, but the model has it wait.`;
  return `${got}, but the model allows only ${example.allowed.map(show).join(' or ')}.`;
}

function wearText({ calls, threads, operations }: Worn): string {
  const counts = listOf(Object.entries(operations).map(([op, count]) => `${formatNumber(count)} ${op}()`));
  return `First came ${countOf(calls, 'call')}, one at a time, on ${countOf(threads, 'thread')}${counts && `: ${counts}`}.`;
}

/** A subject that passed in one mode, and could not be checked in the other. */
function halfChecked({ checks, skipped }: CheckResult): string[] {
  return checks.flatMap(({ subject, source, mode, verdict }) => {
    const other =
      checks.find((each) => each.source === source && each.verdict === 'unknown') ??
      skipped.find((each) => each.subject === subject);
    if (verdict !== 'pass' || !other || other.mode === mode) return [];
    return `${subject} passed in ${mode} mode only. ${other.mode === 'explore' ? 'The explorer could not check it, so a narrow race may have been missed' : 'It was not checked on real threads'}.`;
  });
}

/** The calls that failed, and what was wrong with them. */
export function failureBlocks(example: Failure): Block[] {
  return [
    ...textBlocks(example.wear && wearText(example.wear)),
    ...(callsIn(example).length > 0 || !example.wear ? tableBlocks(programTable(example)) : []),
    ...textBlocks(expectationOf(example)),
    ...codeBlocks(framesOf(example.stack, Number.POSITIVE_INFINITY)),
  ];
}

/** How to see the failure again. */
export function replayBlocks(
  { source, mode, seed, replay = '' }: SubjectCheck,
  { setup }: Counterexample,
): Block[] {
  const given = `capacity ${setup.capacity}, initialCapacity ${setup.initialCapacity}, valueSize ${setup.valueSize} and seed ${setup.seed}`;
  const caption =
    mode === 'explore' ? 'Replay it:' : 'Run this program again (chance decides whether it fails):';
  return [
    ...textBlocks(`create() was given ${given}. Found with --seed ${seed}.`, 'dim'),
    ...codeBlocks([replayCommand(source, replay)], caption),
  ];
}

function coverageOf({ programs, programsExhausted }: SubjectCheck): string {
  if (programsExhausted === undefined || programs === 0) return '';
  return programsExhausted === programs ? 'all' : formatNumber(programsExhausted);
}

/** What the table's last column means. */
function boundOf(checks: readonly SubjectCheck[]): string[] {
  const preemptions = checks.find((check) => check.preemptions !== undefined)?.preemptions;
  if (preemptions === undefined) return [];
  if (checks.every(({ exhausted }) => exhausted !== false)) return [];
  const bound = countOf(preemptions, 'preemption');
  return [
    `Exhausted: the programs for which every schedule was covered. The others were sampled, first with up to ${bound}.`,
  ];
}

/** A data race that led to no wrong result may be meant, as in a sequence lock. */
function racesOf({ subject, races = [], counterexample }: SubjectCheck, all: boolean): string[] {
  if (races.length === 0 || counterexample) return [];
  if (!all)
    return [
      `${subject} has ${countOf(races.length, 'data race')} that led to no wrong result. Check it alone to list them.`,
    ];
  return races.map(
    ({ sites, actions, target }) =>
      `${subject}: a data race on ${target} led to no wrong result: the ${actions[0]} at ${sites[0]} and the ${actions[1]} at ${sites[1]}`,
  );
}

function outcomeBlocks({ subject, mode, outcomes }: SubjectCheck): Block[] {
  if (!outcomes) return [];
  const threads = outcomes[0].results.map((_, thread) => ({ title: `thread ${thread}` }));
  const rows = outcomes.map(({ results, count, fails }): Cell[] => [
    ...results.map(show),
    formatNumber(count),
    fails ? { text: 'fails', tone: 'bad' } : 'ok',
  ]);
  const columns: Table['columns'] = [...threads, { title: 'Runs', align: 'right' }, { title: 'Outcome' }];
  return [{ kind: 'table', caption: `Outcomes of ${subject} (${mode})`, table: { columns, rows } }];
}

/** What the runs exercised, by the subject's own counters. */
export function countersOf({ counters }: SubjectCheck): string {
  return Object.entries(counters)
    .map(([name, count]) => `${name} ${formatNumber(count)}`)
    .join(', ');
}

/** What the table of checks leaves unsaid. */
function remarksOn(result: CheckResult): string[] {
  const { checks, skipped } = result;
  const counted = new Set(checks.map(({ subject }) => subject)).size <= MOST_SUBJECTS_WITH_COUNTERS;
  const remarks = checks.flatMap((check) => [
    ...(check.verdict === 'unknown'
      ? [`${check.subject} (${check.mode}) is undecided: ${check.message}`]
      : []),
    ...(check.coverage && counted ? [`${check.subject} (${check.mode}) covered ${check.coverage}.`] : []),
    ...(check.wear && counted
      ? [`${check.subject} (${check.mode}) was worn with up to ${countOf(check.wear, 'call')}.`]
      : []),
    ...(check.thin ? [`${check.subject} (${check.mode}) is a thin pass: ${check.thin}`] : []),
    ...racesOf(check, counted),
    ...check.notes.map((note) => `${check.subject}: ${note}`),
    ...(counted && countersOf(check)
      ? [`${check.subject} (${check.mode}) counted ${countersOf(check)}`]
      : []),
  ]);
  return [
    ...halfChecked(result),
    ...boundOf(checks),
    ...new Set(remarks),
    ...skipped.map(({ subject, mode, reason }) => `${subject} (${mode}) was skipped: ${reason}`),
  ];
}

/** A row for each check, and remarks. */
export function summaryOf(result: CheckResult): Block[] {
  const { checks, seed } = result;
  const fields: Field<SubjectCheck>[] = [
    SUBJECT,
    { title: 'Mode', key: true, cell: ({ mode }) => mode },
    VERDICT,
    figureField('Programs', ({ programs }) => programs),
    figureField('Schedules', ({ schedules }) => schedules),
    figureField('Operations', ({ operations }) => operations),
  ];
  if (checks.some(({ mode }) => mode === 'explore'))
    fields.push({ title: 'Exhausted', align: 'right', cell: coverageOf });
  return summaryBlocks(
    [...checks.flatMap(outcomeBlocks), ...tableBlocks(tableOf(checks, fields))],
    remarksOn(result),
    seed,
  );
}
