// What the numbers say, in sentences. Losses are told as plainly as wins.

import { formatFigure, formatNanoseconds, formatRatio } from '../../base/quantity.js';
import { countOf, listOf } from '../../base/words.js';
import type { Highlight } from '../../kinds/columns.js';
import { distinct, groupBy, type Results, type Row } from '../../results/results.js';
import { groupComparisons } from '../breakdown.js';
import {
  type Comparison,
  describeSpeedup,
  isShared,
  labelOf,
  leadOf,
  rivalOf,
  speedupOf,
} from '../comparison.js';
import type { Item } from '../document.js';
import { leaderFindings } from './leaders.js';
import { describeLine } from './parameters.js';

function standing(comparison: Comparison, line: Row[]): string {
  const [first, ...others] = line;
  const ratios = others.map((other) =>
    describeSpeedup(speedupOf(first, other), other.subject, isShared(other) ? undefined : 'not shared'),
  );
  const figure = `${labelOf(first)} does ${formatFigure(first.opsPerSec.median)} ops/s at ${describeLine(first, comparison)}`;
  return `${figure}${ratios.length === 0 ? '' : `: ${listOf(ratios)}`}.`;
}

function losses(comparison: Comparison): string | undefined {
  const [subject] = comparison.subjects;
  const lost = comparison.lines.flatMap((line) => {
    const [first] = line;
    const rival = rivalOf(subject, line);
    if (first.subject !== subject || !rival || !isShared(rival)) return [];
    const speedup = speedupOf(first, rival);
    if (speedup.doubt || speedup.ratio >= 1) return [];
    const where = describeLine(first, comparison);
    return [
      `to ${rival.subject}${where && ` at ${where}`} (${[formatRatio(speedup.ratio), speedup.interval?.map(formatRatio).join(' to ')].filter(Boolean).join('; ')})`,
    ];
  });
  return lost.length === 0 ? undefined : `${subject} loses ${listOf(lost)}.`;
}

function scaling({ lines }: Comparison): string | undefined {
  const sweep = groupBy(lines, ([row]) => row.params).at(-1) ?? [];
  const [fewest, most] = [sweep[0], sweep[sweep.length - 1]];
  if (fewest === most || most[0].params.rate) return undefined;
  const changes = most.flatMap((row) => {
    const before = fewest.find(({ subject }) => subject === row.subject);
    return before ? [`${row.subject} ${describeSpeedup(speedupOf(row, before))}`] : [];
  });
  if (changes.length === 0) return undefined;
  return `Throughput from ${fewest[0].threads} to ${most[0].threads} threads: ${listOf(changes)}.`;
}

/** The least and the most of some figure among the shared subjects of a line. */
function extremes([name, read, format]: Highlight, line: Row[]): string | undefined {
  const ranked = line
    .filter(isShared)
    .flatMap((row) => {
      const figure = read(row);
      return figure === undefined ? [] : [{ figure, text: `${format(figure)} (${row.subject})` }];
    })
    .sort((a, b) => a.figure - b.figure);
  return ranked.length < 2
    ? undefined
    : `${name} runs from ${ranked[0].text} to ${ranked[ranked.length - 1].text}.`;
}

const TAIL: Highlight = ['p99.9', (row) => row.latencyNs?.p999, formatNanoseconds];

/** Where the lines differ in their threads, the last one tells most. */
function lastLineFindings(comparison: Comparison): (string | undefined)[] {
  const line = comparison.lines[comparison.lines.length - 1];
  const at = `at ${describeLine(line[0], comparison)}`;
  const highlights = comparison.columns.highlights?.(line[0].params) ?? [TAIL];
  return [
    standing(comparison, line),
    scaling(comparison),
    ...highlights.map(([name, read, format]) => extremes([`${name} ${at}`, read, format], line)),
  ];
}

function caseFindings(
  { subjects: [subject, ...others], lines }: Comparison,
  unit: string,
): (string | undefined)[] {
  if (others.length === 0) {
    const rates = lines.flat().map((row) => row.opsPerSec.median);
    return [`${subject} passes ${span(rates, formatFigure)} ${unit} a second.`];
  }
  return others.map((other) => {
    const speedups = lines.flatMap((line) => {
      const row = line.find((each) => each.subject === other);
      return row && line[0].subject === subject ? [speedupOf(line[0], row)] : [];
    });
    if (speedups.length === 0) return undefined;
    const outcomes = speedups.map(({ ratio, doubt }) =>
      doubt === 'within noise' ? doubt : doubt ? `undecided (${doubt})` : ratio > 1 ? 'ahead' : 'behind',
    );
    const tally = groupBy(outcomes, String).map((same) => `${same[0]} on ${countOf(same.length, 'row')}`);
    const ratios = span(
      speedups.map(({ ratio }) => ratio),
      formatRatio,
    );
    return `${subject} is ${ratios} as fast as ${other}: ${listOf(tally)}.`;
  });
}

function span(figures: number[], format: (figure: number) => string): string {
  return distinct([Math.min(...figures), Math.max(...figures)].map(format)).join(' to ');
}

/** A paced group does what it is told, so its latency is the news. */
function groupFindings(whole: Comparison): (string | undefined)[] {
  return groupComparisons(whole).map(({ name, comparison }) => {
    const line = comparison.lines[comparison.lines.length - 1];
    const paced = line[0].groups?.find((group) => group.name === name)?.rate !== undefined;
    return paced
      ? extremes([`In the group ${name}, p99`, (row) => row.latencyNs?.p99, formatNanoseconds], line)
      : `In the group ${name}, ${standing(comparison, line)}`;
  });
}

function speedFindings(comparison: Comparison): (string | undefined)[] {
  const { kind, lines, columns } = comparison;
  if (kind === 'primitive')
    return [
      extremes(['the cost of one call', (row) => row.nsPerOp?.median, formatNanoseconds], lines.flat()),
    ];
  const leaders = leaderFindings(comparison);
  if (leaders.length > 0) return leaders;
  const [first, ...rest] = columns.cases
    ? caseFindings(comparison, columns.cases.unit)
    : lastLineFindings(comparison);
  return [first, losses(comparison), ...rest, ...groupFindings(comparison)];
}

function correctness({ findings, checks = [] }: Results): Item[] {
  const failed = distinct(findings.map(({ subject }) => subject));
  const tally = groupBy(checks, ({ verdict }) => verdict).map((same) => {
    const [{ verdict }] = same;
    const subjects = listOf(distinct(same.map(({ subject }) => subject)));
    return verdict === 'pass' ? `${same.length} of ${checks.length} passed` : `${verdict} for ${subjects}`;
  });
  const allPass = checks.every(({ verdict }) => verdict === 'pass');
  const items: Item[] = [];
  if (failed.length > 0)
    items.push({ term: 'Failures', text: `${listOf(failed)} failed, and got no score there.`, tone: 'bad' });
  if (checks.length > 0)
    items.push({ term: 'Checks', text: `${tally.join('; ')}.`, tone: allPass ? 'good' : 'bad' });
  return items;
}

export function keyFindings(comparisons: readonly Comparison[], results: Results): Item[] {
  const speeds = comparisons.flatMap((comparison) => {
    const text = speedFindings(comparison).filter(Boolean).join(' ');
    return text ? [{ term: comparison.title, text }] : [];
  });
  return [...speeds, ...correctness(results)];
}

/** The first subject against its rivals, over all the lines of a table. */
function leadFinding(comparison: Comparison): string | undefined {
  const leads = comparison.lines.flatMap((line) => leadOf(line, comparison) ?? []);
  if (leads.length === 0) return undefined;
  const [rival, ...more] = distinct(leads.map((lead) => lead.rival));
  const ratios = span(
    leads.map(({ ratio }) => ratio),
    formatRatio,
  );
  const doubts = leads.flatMap(({ doubt }) => doubt ?? []);
  const some = doubts.length < leads.length ? `${doubts.length} of ${leads.length} ` : '';
  const caveat = doubts.length > 0 ? ` (${some}${doubts[0]})` : '';
  return `${comparison.subjects[0]} is ${ratios} as fast as ${more.length > 0 ? 'the best other' : rival}${caveat}.`;
}

/** One short sentence for each table. */
export function briefFindings(comparisons: readonly Comparison[], results: Results): Item[] {
  const speeds = comparisons.flatMap((comparison) => {
    const text = leadFinding(comparison);
    return text ? [{ term: comparison.workload, text }] : [];
  });
  return [...speeds, ...correctness(results)];
}
