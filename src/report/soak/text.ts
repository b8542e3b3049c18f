// The result of `stress`, for a terminal: each finding as a bug report, then a row for each subject.
import { printable, shellWord } from '../../base/escape.js';
import { formatBytes, formatNumber } from '../../base/quantity.js';
import { countOf, listOf } from '../../base/words.js';
import type { Service, StressResult, SubjectStress } from '../../results/stress.js';
import { sentence } from '../check/wording.js';
import { paint, paragraph, type Screen, screenOf } from '../screen.js';
import { type Cell, type Column, drawTable, type Table } from '../terminal-table.js';

const MOST_FRAMES = 6;
const NOTHING = '–';

function frames(stack: string): string {
  const lines = stack.split('\n').slice(0, MOST_FRAMES);
  return lines.map((frame) => `  ${printable(frame)}`).join('\n');
}

function serviceOf(service: Service | undefined): Cell {
  if (service?.blocked) return { text: 'blocked', tone: 'bad' };
  return service?.operations ? { text: 'went on', tone: 'good' } : NOTHING;
}

/** One finding, as a bug report. It is empty for a subject with none. */
export function findingText(check: SubjectStress, screen: Screen = screenOf()): string {
  const { subject, source, verdict, message = '', stack, victim, setup, fault, threads, seed } = check;
  if (verdict === 'pass' || verdict === 'unknown') return '';
  const struck =
    victim &&
    `${verdict === 'blocked' ? 'Thread' : 'The last strike before it: thread'} ${victim.thread} was ` +
      `${victim.killed ? 'killed' : 'stalled'} in ${victim.operation}(), just before this access:`;
  const types = setup ? `, with ${setup.keyType} keys and ${setup.valueType} values` : '';
  const flags = `${fault === 'none' ? '' : ` --fault ${fault}`} --threads ${threads} --seed ${seed}`;
  return [
    `${paint(printable(`${subject}: ${verdict}`), 'bad', screen)}\n${paragraph(sentence(message), screen)}`,
    stack && frames(stack),
    struck && `${paragraph(struck, screen)}\n${frames(victim.stack)}`,
    `${paragraph(`Found after ${countOf(check.operations, 'operation')}${types}. Run it again (timing is up to chance):`, screen)}\n` +
      `  threadmill stress --subject ${printable(shellWord(source))}${flags}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

type Field = [column: Column, cell: (check: SubjectStress) => Cell];

const figure = (title: string, cell: Field[1]): Field => [{ title, align: 'right' }, cell];
const bytes = (amount: number | undefined): string => (amount === undefined ? NOTHING : formatBytes(amount));

function tableOf(checks: readonly SubjectStress[], fields: readonly Field[]): Table {
  return {
    columns: [{ title: 'Subject', key: true }, ...fields.map(([column]) => column)],
    rows: checks.map((check) => [check.subject, ...fields.map(([, cell]) => cell(check))]),
  };
}

function verdictTable(checks: readonly SubjectStress[]): Table {
  const { fault } = checks[0];
  const kills = figure('Kills', ({ faults }) => (faults ? formatNumber(faults.kills) : NOTHING));
  const underFault: Field[] = [
    figure('Stalls', ({ faults }) => (faults ? formatNumber(faults.strikes - faults.kills) : NOTHING)),
    ...(fault === 'kill' ? [kills] : []),
    figure('Sites struck', ({ faults }) => (faults ? `${faults.sitesStruck} of ${faults.sites}` : NOTHING)),
    [{ title: 'Reads' }, ({ faults }) => serviceOf(faults?.reads)],
    [{ title: 'Writes' }, ({ faults }) => serviceOf(faults?.writes)],
  ];
  return tableOf(checks, [
    figure('Operations', ({ operations }) => formatNumber(operations)),
    ...(fault === 'none' ? [] : underFault),
    [
      { title: 'Verdict' },
      ({ verdict }) => ({
        text: verdict,
        tone: verdict === 'pass' ? 'good' : verdict === 'unknown' ? 'warn' : 'bad',
      }),
    ],
  ]);
}

function memoryTable(checks: readonly SubjectStress[]): Table {
  const underFault = [
    figure('Under a fault', ({ memory }) => bytes(memory?.peakBytesUnderFault)),
    figure('Garbage under a fault', ({ memory }) => bytes(memory?.peakGarbageBytesUnderFault)),
  ];
  const faulty = checks[0].fault !== 'none';
  return tableOf(checks, [
    figure('Peak memory', ({ memory }) => bytes(memory?.peakBytes)),
    ...(faulty ? underFault : [figure('Peak garbage', ({ memory }) => bytes(memory?.peakGarbageBytes))]),
    figure('Final memory', ({ memory }) => bytes(memory?.finalBytes)),
    figure('Final garbage', ({ memory }) => bytes(memory?.finalGarbageBytes)),
  ]);
}

function remarksOn({ checks, skipped }: StressResult): string[] {
  const remarks = checks.flatMap(({ subject, verdict, message, notes, counters }) => {
    const counted = Object.entries(counters).map(([name, count]) => `${formatNumber(count)} ${name}`);
    return [
      ...(verdict === 'unknown' ? [`${subject} is undecided: ${message}`] : []),
      ...notes.map((note) => `${subject}: ${note}`),
      ...(counted.length > 0 ? [`${subject} counted ${listOf(counted)}`] : []),
    ];
  });
  const skips = [...new Set(skipped.map(({ reason }) => reason))].map((reason) => {
    const names = skipped.filter((skip) => skip.reason === reason).map(({ subject }) => subject);
    return `Skipped ${listOf(names)}: ${reason}`;
  });
  return [...remarks, ...skips];
}

export function renderStress(result: StressResult, screen: Screen = screenOf()): string {
  const { checks, seed } = result;
  const measured = checks.filter(({ memory }) => memory);
  const summary = [
    ...(checks.length > 0 ? [drawTable(verdictTable(checks), screen)] : []),
    ...(measured.length > 0 ? [drawTable(memoryTable(measured), screen)] : []),
    ...remarksOn(result).map((remark) => paragraph(remark, screen, '- ')),
    paint(`Seed ${seed}.`, 'dim', screen),
  ];
  const findings = checks.map((check) => findingText(check, screen)).filter(Boolean);
  return `${[...findings, summary.join('\n')].join('\n\n')}\n`;
}
