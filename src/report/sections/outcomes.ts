// What did not become a figure: checks, failures, skips and gaps.
import { listOf } from '../../base/words.js';
import { describePlace, distinct, groupBy, type Results } from '../../results/results.js';
import {
  type Block,
  figureField,
  framesOf,
  type Item,
  listBlocks,
  tableBlocks,
  tableOf,
} from '../document.js';
import { replayCommand, SUBJECT, VERDICT } from '../verdicts.js';

export function checkBlocks({ checks = [] }: Results): Block[] {
  const table = tableOf(checks, [
    SUBJECT,
    { title: 'Mode', key: true, cell: ({ mode }) => mode ?? '–' },
    figureField('Schedules', ({ schedules }) => schedules),
    figureField('Operations', ({ operations }) => operations),
    VERDICT,
  ]);
  const causes = checks
    .filter(({ verdict, message, replay }) => verdict !== 'pass' && (message ?? replay))
    .map(({ subject, source = subject, verdict, message = verdict, replay }) => ({
      term: subject,
      text: message,
      details: replay ? [replayCommand(source, replay)] : [],
    }));
  return [...tableBlocks(table), ...listBlocks(causes)];
}

export function failureItems({ findings }: Results): Item[] {
  return findings.map((finding) => ({
    term: finding.subject,
    text: `${describePlace(finding)}: ${finding.message}`,
    tone: 'bad',
    details: framesOf(finding.stack),
  }));
}

export function skippedItems({ skipped }: Results): Item[] {
  return groupBy(skipped, ({ subject, reason }) => [subject, reason]).map((same) => ({
    term: same[0].subject,
    text: `${distinct(same.map(describePlace)).join('; ')}: ${same[0].reason}`,
  }));
}

/** Why these results are not a whole run. */
export function gapsOf({ interrupted, missingShards = [], shard }: Results): string[] {
  return [
    ...(interrupted ? ['The run was stopped early, so rows may be missing.'] : []),
    ...(shard && shard.count > 1 ? [`This is shard ${shard.index}/${shard.count} of a run.`] : []),
    ...(missingShards.length > 0 ? [`Missing shards: ${listOf(missingShards)}.`] : []),
  ];
}
