// What did not become a figure: checks, failures, skips and gaps.
import { shellWord } from '../../base/escape.js';
import { formatNumber } from '../../base/quantity.js';
import { listOf } from '../../base/words.js';
import { describePlace, distinct, groupBy, type Results } from '../../results/results.js';
import { type Block, type Item, listSection, type Section } from '../document.js';
import type { Cell } from '../terminal-table.js';

const MOST_FRAMES = 5;

export function checksSection({ checks = [] }: Results): Section[] {
  if (checks.length === 0) return [];
  const count = (figure: number | undefined) => (figure === undefined ? '–' : formatNumber(figure));
  const columns = [
    { title: 'Subject', key: true },
    { title: 'Mode', key: true },
    { title: 'Schedules', align: 'right' as const },
    { title: 'Operations', align: 'right' as const },
    { title: 'Verdict' },
  ];
  const rows = checks.map(({ subject, mode, schedules, operations, verdict }): Cell[] => [
    subject,
    mode ?? '–',
    count(schedules),
    count(operations),
    { text: verdict, tone: verdict === 'pass' ? 'good' : verdict === 'unknown' ? 'warn' : 'bad' },
  ]);
  const items = checks
    .filter(({ verdict, message, replay }) => verdict !== 'pass' && (message ?? replay))
    .map(({ subject, source = subject, verdict, message = verdict, replay }) => ({
      term: subject,
      text: message,
      details: replay
        ? [`threadmill check --subject ${shellWord(source)} --replay ${shellWord(replay)}`]
        : [],
    }));
  const causes: Block[] = items.length === 0 ? [] : [{ kind: 'list', items }];
  return [{ title: 'Checks', blocks: [{ kind: 'table', table: { columns, rows } }, ...causes] }];
}

export function failuresSection({ findings }: Results): Section[] {
  const items = findings.map(
    (finding): Item => ({
      term: finding.subject,
      text: `${describePlace(finding)}: ${finding.message}`,
      tone: 'bad',
      details: finding.stack?.split('\n').filter(Boolean).slice(0, MOST_FRAMES),
    }),
  );
  return listSection('Failures', items);
}

export function skippedSection({ skipped }: Results): Section[] {
  const items = groupBy(skipped, ({ subject, reason }) => [subject, reason]).map((same) => ({
    term: same[0].subject,
    text: `${distinct(same.map(describePlace)).join('; ')}: ${same[0].reason}`,
  }));
  return listSection('Skipped', items);
}

/** Why these results are not a whole run. */
export function gapsOf({ interrupted, missingShards = [], shard }: Results): string[] {
  return [
    ...(interrupted ? ['The run was stopped early, so rows may be missing.'] : []),
    ...(shard && shard.count > 1 ? [`This is shard ${shard.index}/${shard.count} of a run.`] : []),
    ...(missingShards.length > 0 ? [`Missing shards: ${listOf(missingShards)}.`] : []),
  ];
}

export function warningsSection({ warnings }: Results): Section[] {
  return listSection(
    'Warnings',
    warnings.map((text) => ({ text, tone: 'warn' })),
  );
}
