// The result of `stress`, for a terminal: each finding as a bug report, then a row for each subject.
import { shellWord } from '../../base/escape.js';
import { formatBytes, formatNumber } from '../../base/quantity.js';
import { countOf, listOf } from '../../base/words.js';
import { groupBy } from '../../results/results.js';
import type { MemoryReport, Service, StressResult, SubjectStress } from '../../results/stress.js';
import {
  type Cell,
  codeBlocks,
  type Field,
  figureField,
  framesOf,
  tableBlocks,
  tableOf,
} from '../document.js';
import { type Screen, screenOf } from '../screen.js';
import { drawFinding, drawVerdicts, SUBJECT, summaryBlocks, VERDICT } from '../verdicts.js';

const MOST_FRAMES = 6;

function serviceOf(service: Service | undefined): Cell {
  if (service?.blocked) return { text: 'blocked', tone: 'bad' };
  return service?.operations ? { text: 'went on', tone: 'good' } : '–';
}

/** One finding, as a bug report. It is empty for a subject with none. */
export function findingText(check: SubjectStress, screen: Screen = screenOf()): string {
  const { subject, source, verdict, message = '', stack, victim, setup, fault, threads, seed } = check;
  if (verdict === 'pass' || verdict === 'unknown') return '';
  const interrupted =
    victim &&
    `${verdict === 'blocked' ? 'Thread' : 'The last fault before it: thread'} ${victim.thread} was ` +
      `${victim.killed ? 'killed' : 'stalled'} in ${victim.operation}(), just before this access:`;
  const types = setup ? `, with ${setup.keyType} keys and ${setup.valueType} values` : '';
  const flags = `${fault === 'none' ? '' : ` --fault ${fault}`} --threads ${threads} --seed ${seed}`;
  const again = `Found after ${countOf(check.operations, 'operation')}${types}. Run it again (timing is up to chance):`;
  const blocks = [
    ...codeBlocks(framesOf(stack, MOST_FRAMES)),
    ...(victim ? codeBlocks(victim.stack.split('\n').slice(0, MOST_FRAMES), interrupted) : []),
    ...codeBlocks([`threadmill stress --subject ${shellWord(source)}${flags}`], again),
  ];
  return drawFinding(`${subject}: ${verdict}`, message, blocks, screen);
}

type Fields = Field<SubjectStress>[];

function faultFields(kills: boolean): Fields {
  const killed: Fields = [figureField('Kills', ({ faults }) => faults?.kills)];
  return [
    figureField('Stalls', ({ faults }) => faults && faults.strikes - faults.kills),
    ...(kills ? killed : []),
    {
      title: 'Sites frozen',
      align: 'right',
      cell: ({ faults }) => (faults ? `${faults.sitesStruck} of ${faults.sites}` : '–'),
    },
    { title: 'Reads', cell: ({ faults }) => serviceOf(faults?.reads) },
    { title: 'Writes', cell: ({ faults }) => serviceOf(faults?.writes) },
  ];
}

function memoryFields(faulty: boolean): Fields {
  const bytes = (title: string, name: keyof MemoryReport) =>
    figureField<SubjectStress>(title, ({ memory }) => memory?.[name], formatBytes);
  return [
    SUBJECT,
    bytes('Peak memory', 'peakBytes'),
    ...(faulty
      ? [
          bytes('Under a fault', 'peakBytesUnderFault'),
          bytes('Garbage under a fault', 'peakGarbageBytesUnderFault'),
        ]
      : [bytes('Peak garbage', 'peakGarbageBytes')]),
    bytes('Final memory', 'finalBytes'),
    bytes('Final garbage', 'finalGarbageBytes'),
  ];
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
  const skips = groupBy(skipped, ({ reason }) => reason).map(
    (same) => `Skipped ${listOf(same.map(({ subject }) => subject))}: ${same[0].reason}`,
  );
  return [...remarks, ...skips];
}

export function renderStress(result: StressResult, screen: Screen = screenOf()): string {
  const { checks, seed } = result;
  const fault = checks[0]?.fault;
  const fields: Fields = [
    SUBJECT,
    figureField('Operations', ({ operations }) => operations),
    ...(fault === 'none' ? [] : faultFields(fault === 'kill')),
    VERDICT,
  ];
  const measured = checks.filter(({ memory }) => memory);
  const tables = [tableOf(checks, fields), tableOf(measured, memoryFields(fault !== 'none'))];
  const summary = summaryBlocks(
    tables.flatMap((table) => tableBlocks(table)),
    remarksOn(result),
    seed,
  );
  const findings = checks.map((check) => findingText(check, screen));
  return drawVerdicts(findings, summary, screen);
}
