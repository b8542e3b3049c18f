// The result of `gate --counts` as a document, and as JUnit XML.
import { formatNumber, formatPercent } from '../base/quantity.js';
import { countOf } from '../base/words.js';
import type { CountComparison, CountGateResult } from '../results/gate.js';
import { groupBy } from '../results/results.js';
import { COUNT_NAMES, COUNTS } from '../results/verdicts.js';
import {
  type Cell,
  type Document,
  type Field,
  type Item,
  listBlocks,
  tableBlocks,
  tableOf,
  textBlocks,
} from './document.js';
import { renderMarkdown } from './formats/markdown.js';
import { renderTable } from './formats/table.js';
import { describeSite, problemCase, problemHeadline, problemItem, TONES } from './gate.js';
import { renderJunit } from './junit.js';
import { type Screen, screenOf } from './screen.js';
import { COUNT_TITLES, formatCount } from './sections/profiles.js';

const hasGrown = ({ verdict }: CountComparison) => verdict === 'regression';
const titleOf = (comparison: CountComparison) => `${describeSite(comparison)}, ${comparison.subject}`;

function change({ base, head }: { base: number; head: number }): string {
  const [was, is] = [base, head].map(formatCount);
  return was === is ? is : `${was} → ${is}`;
}

function explain({ metric, base, head, atMost }: CountComparison): string {
  const figures = [base, head, atMost].map(formatCount);
  return `${COUNTS[metric]} for each operation went from ${figures[0]} to ${figures[1]}, and may be ${figures[2]} at most.`;
}

function linesOf({ lines }: CountComparison): string[] {
  return lines.map((line) => `${line.site}  ${change(line)}  ${line.code}`);
}

function countField(metric: CountComparison['metric']): Field<CountComparison[]> {
  const cell = (same: CountComparison[]): Cell => {
    const found = same.find((each) => each.metric === metric);
    return found ? { text: change(found), tone: hasGrown(found) ? 'bad' : undefined } : 'unseen';
  };
  return { title: COUNT_TITLES[metric], align: 'right', cell };
}

function headline({ verdict, comparisons, problems }: CountGateResult): string {
  const all = countOf(comparisons.length, 'count');
  const grown = comparisons.filter(hasGrown).length;
  if (grown > 0) return `Regression: ${grown} of ${all} grew.`;
  return verdict === 'pass'
    ? `Pass: none of ${all} grew past its limit.`
    : problemHeadline(problems, comparisons.length);
}

function compose(result: CountGateResult): Document {
  const { verdict, comparisons, problems, notes, threshold, seed, seconds } = result;
  const rows = groupBy(comparisons, (each) => [titleOf(each), each.params]);
  const table = tableOf(rows, [
    { title: 'Workload', key: true, cell: ([first]) => describeSite(first) },
    { title: 'Subject', key: true, cell: ([{ subject }]) => subject },
    ...COUNT_NAMES.map(countField),
  ]);
  const items: Item[] = [
    ...problems.map(problemItem),
    ...comparisons
      .filter(hasGrown)
      .map(
        (each): Item => ({ term: titleOf(each), text: explain(each), tone: 'bad', details: linesOf(each) }),
      ),
    ...notes.map((text) => ({ text })),
  ];
  const method =
    `A count fails when it grows by more than ${formatPercent(threshold)}, and by more than 0.01 for each operation. ` +
    `${seed === undefined ? '' : `Seed ${seed}; `}${formatNumber(seconds, 1)} s.`;
  const blocks = [
    ...tableBlocks(table, 'For each operation, from the base to the head'),
    ...listBlocks(items),
    ...(comparisons.length > 0 ? textBlocks(method, 'dim') : []),
    ...textBlocks(headline(result), TONES[verdict]),
  ];
  return { sections: [{ title: `Gate on counts: ${verdict}`, blocks }] };
}

export function countGateText(result: CountGateResult, screen: Screen = screenOf()): string {
  return renderTable(compose(result), screen);
}

export function countGateMarkdown(result: CountGateResult): string {
  return renderMarkdown(compose(result));
}

export function countGateJunit({ comparisons, problems }: CountGateResult): string {
  return renderJunit('gate', [
    ...comparisons.map((each) => ({
      name: `${titleOf(each)}, ${COUNTS[each.metric]}`,
      verdict: each.verdict,
      message: `${each.verdict}: ${explain(each)}`,
      details: linesOf(each).join('\n'),
    })),
    ...problems.map(problemCase),
  ]);
}
