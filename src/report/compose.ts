// Puts results together as a document in the RingAl style.

import { listOf } from '../base/words.js';
import { AD_HOC, distinct, type Results } from '../results/results.js';
import { type Comparison, comparisonsOf } from './comparison.js';
import { type Block, type Document, type Item, listBlocks, type Section, textBlocks } from './document.js';
import { PARTS, type Part } from './parts.js';
import { latencyCharts, throughputCharts } from './sections/charts.js';
import { histogramBlocks, latencyBlocks, memoryBlocks, shareBlocks } from './sections/details.js';
import { keyFindings } from './sections/key-findings.js';
import { checkBlocks, failureItems, gapsOf, skippedItems } from './sections/outcomes.js';
import { describeParams, explainParameters } from './sections/parameters.js';
import { explainProfiles, profileSections } from './sections/profiles.js';
import { systemItems } from './sections/system.js';
import { notesOf, throughputBlocks } from './sections/throughput.js';

function texts(...all: (string | undefined)[]): Block[] {
  return all.flatMap((text) => textBlocks(text?.trim().replace(/\s*\n\s*/g, ' ')));
}

function titleOf({ scenarios, results, checks = [], profiles }: Results): string {
  const names = distinct(results.map((row) => row.scenario));
  if (names.length === 0 && profiles) return 'Profile';
  if (names.length === 0 && checks.length > 0) return 'Check results';
  if (names.length !== 1 || names[0] === AD_HOC) return 'Benchmark results';
  return scenarios.find(({ name }) => name === names[0])?.title ?? `Benchmark results: ${names[0]}`;
}

function introduce(comparisons: readonly Comparison[], subjects: string[], results: Results): Block[] {
  const names = distinct(comparisons.map(({ scenario }) => scenario));
  if (names.length === 0)
    return results.checks?.length || results.profiles?.length ? [] : texts('Nothing was measured.');
  const where = names.includes(AD_HOC) ? '' : ` in ${listOf(names)}`;
  return texts(
    names.length === 1 ? results.scenarios.find(({ name }) => name === names[0])?.description : undefined,
    subjects.length > 0 ? `Measured on worker threads${where}: ${listOf(subjects)}.` : undefined,
  );
}

/** The document for `results`, with only the given parts. Gaps in the results are told in any case. */
export function composeReport(results: Results, parts: readonly Part[] = PARTS): Document {
  const part = <T>(name: Part, make: () => T[]): T[] => (parts.includes(name) ? make() : []);
  const comparisons = comparisonsOf(results);
  const subjects = distinct(comparisons.flatMap((each) => (each.kind === 'primitive' ? [] : each.subjects)));
  const several = comparisons.some(({ scenario }) => scenario !== comparisons[0].scenario);

  const describe = (comparison: Comparison, at: number) => {
    const opens = several && comparisons[at - 1]?.scenario !== comparison.scenario;
    const scenario = results.scenarios.find(({ name }) => opens && name === comparison.scenario);
    return texts(scenario?.description, comparison.description, describeParams(comparison));
  };
  const tables = comparisons.map(
    (comparison, at): Section => ({
      title: comparison.title,
      blocks: [
        ...part('description', () => describe(comparison, at)),
        ...part('throughput', () => [
          ...throughputBlocks(comparison, results),
          ...listBlocks(notesOf(comparison).map((text) => ({ text, tone: 'dim' }))),
        ]),
        ...part('throughput-chart', () => throughputCharts(comparison, subjects)),
        ...part('latency', () => [...latencyBlocks(comparison), ...shareBlocks(comparison)]),
        ...part('latency-chart', () => latencyCharts(comparison, subjects)),
        ...part('histogram', () => histogramBlocks(comparison, results)),
        ...part('memory', () => memoryBlocks(comparison)),
      ],
    }),
  );
  const { profiles = [] } = results;
  const gaps = gapsOf(results).flatMap((text) => textBlocks(text, 'warn'));
  const list = (name: Part, title: string, make: () => Item[]) => ({
    title,
    blocks: listBlocks(part(name, make)),
  });
  const sections = [
    { blocks: [...part('intro', () => introduce(comparisons, subjects, results)), ...gaps] },
    list('parameters', 'Parameters Explanation', () => [
      ...explainParameters(results.results),
      ...explainProfiles(profiles),
    ]),
    ...tables,
    ...profileSections(profiles, parts),
    { title: 'Checks', blocks: part('checks', () => checkBlocks(results)) },
    list('failures', 'Failures', () => failureItems(results)),
    list('skipped', 'Skipped', () => skippedItems(results)),
    list('warnings', 'Warnings', () => results.warnings.map((text) => ({ text, tone: 'warn' }))),
    list('key-findings', 'Key Findings', () => keyFindings(comparisons, results)),
    list('system', 'System Information', () => systemItems(results)),
  ];
  return {
    title: parts.includes('intro') ? titleOf(results) : undefined,
    sections: sections.filter(({ blocks }) => blocks.length > 0),
  };
}
