// A gate's result as a document, and as JUnit XML.

import { formatFigure, formatNumber, formatPercent } from '../base/quantity.js';
import { countOf } from '../base/words.js';
import type { GateComparison, GateResult, GateVerdict, Problem, Site } from '../results/gate.js';
import { describeMachine, describePlace } from '../results/results.js';
import { COLUMNS } from './columns.js';
import {
  type Document,
  figureField,
  framesOf,
  type Item,
  listBlocks,
  type Table,
  tableBlocks,
  tableOf,
  textBlocks,
} from './document.js';
import { renderMarkdown } from './formats/markdown.js';
import { renderTable } from './formats/table.js';
import { type JunitCase, renderJunit } from './junit.js';
import { type Screen, screenOf, type Tone } from './screen.js';

export const TONES: Record<GateVerdict, Tone> = { pass: 'good', regression: 'bad', inconclusive: 'warn' };
const METRICS = { throughput: 'throughput', p50: 'p50', p99: 'p99', p999: 'p99.9', max: 'max latency' };

export function describeSite(site: Site): string {
  const name = [...COLUMNS.values()].map(({ cases }) => cases?.name(site.params ?? {})).find(Boolean);
  // A claim's `kind` is not its workload's.
  const place = { ...site, kind: undefined };
  return name ? `${describePlace({ ...place, threads: undefined })}, ${name}` : describePlace(place);
}

function describeClaim({ subject, of, metric, reference, group }: GateComparison): string {
  const figure = metric === 'throughput' ? '' : `${METRICS[metric]} of `;
  return `${group ? `${group}: ` : ''}${figure}${subject} / ${of}${reference ? `, each relative to ${reference}` : ''}`;
}

// A decision can rest on the third decimal.
function ratio(value: number): string {
  return value >= 0.1 && value < 10 ? formatNumber(value, 3) : formatFigure(value);
}

function isBounded({ high }: GateComparison): boolean {
  return high < Number.MAX_VALUE;
}

function describeInterval(comparison: GateComparison): string {
  return isBounded(comparison) ? `${ratio(comparison.low)} to ${ratio(comparison.high)}` : 'too few samples';
}

function describeBounds({ atLeast, atMost }: GateComparison): string {
  const bound = (sign: string, value?: number) =>
    value === undefined ? [] : [`${sign} ${Number(value.toPrecision(6))}`];
  return [...bound('≥', atLeast), ...bound('≤', atMost)].join(', ');
}

function explain(comparison: GateComparison): string {
  const { verdict, kind, detectable, samples, uncorrected } = comparison;
  const before = uncorrected === undefined ? '' : `; ${ratio(uncorrected)} before the correction`;
  const figures = `the ratio is ${ratio(comparison.ratio)} (${describeInterval(comparison)}${before}), and must be ${describeBounds(comparison)}.`;
  if (verdict === 'pass') return figures;
  if (verdict === 'regression') {
    return kind === 'change'
      ? `throughput fell by ${formatPercent(1 - comparison.ratio)}: ${figures}`
      : `a floor is broken: ${figures}`;
  }
  if (!isBounded(comparison))
    return `${countOf(samples, 'sample')} cannot bound the ratio, so no change, from the smallest to the largest, could have been seen.`;
  return detectable === undefined
    ? figures
    : `${figures} The smallest slow-down that it could have seen is ${formatPercent(detectable)}.`;
}

export function problemHeadline(problems: Problem[], compared: number): string {
  if (problems.some(({ kind }) => kind === 'failed')) return 'Regression: a subject failed.';
  if (problems.every(({ kind }) => kind === 'broken-base'))
    return 'Inconclusive: the base fails, and the head does not. --allow-inconclusive lets such a mend through.';
  return `Inconclusive: ${compared === 0 ? 'nothing' : 'not everything'} could be compared.`;
}

function headline({ verdict, comparisons, problems, mode }: GateResult): string {
  const among = (wanted: GateVerdict) =>
    `${comparisons.filter((each) => each.verdict === wanted).length} of ${countOf(comparisons.length, 'comparison')}`;
  if (verdict === 'pass') return `Pass: ${among('pass')} held.`;
  if (verdict === 'regression' && problems.every(({ kind }) => kind !== 'failed'))
    return `Regression: ${among('regression')} failed.`;
  if (problems.length > 0) return problemHeadline(problems, comparisons.length);
  const remedy =
    mode === 'live'
      ? 'Give it more --time'
      : 'Record more --forks and --runs, compare live with --base and --head';
  return `Inconclusive: ${among('inconclusive')} could not be decided. ${remedy}, or widen --threshold.`;
}

function nameOf(problem: Problem): string | undefined {
  const { scenario, subject } = problem;
  return (
    [scenario && describeSite({ ...problem, scenario }), subject].filter(Boolean).join(', ') || undefined
  );
}

export function problemItem(problem: Problem): Item {
  const { message: text, kind, stack } = problem;
  return { term: nameOf(problem), text, tone: kind === 'failed' ? 'bad' : 'warn', details: framesOf(stack) };
}

export function problemCase(problem: Problem): JunitCase {
  return {
    name: nameOf(problem) ?? 'results',
    verdict: 'unknown',
    message: problem.message,
    details: problem.stack,
  };
}

function titleOf(comparison: GateComparison): string {
  return `${describeSite(comparison)}, ${describeClaim(comparison)}`;
}

function comparisonTable({ comparisons, mode }: GateResult): Table {
  return tableOf(comparisons, [
    { title: 'Workload', key: true, cell: describeSite },
    { title: 'Compared', key: true, cell: describeClaim },
    figureField('Ratio', (each) => each.ratio, ratio),
    { title: 'Interval', align: 'right', cell: describeInterval },
    { title: 'Must be', align: 'right', cell: describeBounds },
    figureField(mode === 'live' ? 'Pairs' : 'Runs', ({ samples }) => samples),
    { title: 'Verdict', cell: ({ verdict }) => ({ text: verdict, tone: TONES[verdict] }) },
  ]);
}

function composeGate(result: GateResult): Document {
  const { verdict, comparisons, problems, notes, confidence, seconds, seed, system } = result;
  const items: Item[] = [
    ...problems.map(problemItem),
    ...comparisons
      .filter((each) => each.verdict !== 'pass')
      .map((each) => ({ term: titleOf(each), text: explain(each), tone: TONES[each.verdict] })),
    ...notes.map((text) => ({ text })),
  ];
  const facts = [
    describeMachine(system),
    ...(seed === undefined ? [] : [`seed ${seed}`]),
    `${formatNumber(seconds, 1)} s`,
  ];
  const method = `The intervals hold together with ${formatPercent(confidence)} confidence. Measured on ${facts.join('; ')}.`;
  const blocks = [
    ...tableBlocks(comparisonTable(result)),
    ...listBlocks(items),
    ...(comparisons.length > 0 ? textBlocks(method, 'dim') : []),
    ...textBlocks(headline(result), TONES[verdict]),
  ];
  return { sections: [{ title: `Performance gate: ${verdict}`, blocks }] };
}

export function gateText(result: GateResult, screen: Screen = screenOf()): string {
  return renderTable(composeGate(result), screen);
}

export function gateMarkdown(result: GateResult): string {
  return renderMarkdown(composeGate(result));
}

export function gateJunit({ comparisons, problems }: GateResult): string {
  const cases: JunitCase[] = [
    ...comparisons.map((each) => ({
      name: titleOf(each),
      verdict: each.verdict,
      message: `${each.verdict}: ${explain(each)}`,
    })),
    ...problems.map(problemCase),
  ];
  return renderJunit('gate', cases);
}
