// The short form of a report, which is what `threadmill` alone prints.
import { describeMachine, distinct, type Results } from '../results/results.js';
import { comparisonsOf } from './comparison.js';
import { type Document, type Item, listBlocks, type Section, textBlocks } from './document.js';
import { histogramBlocks } from './sections/details.js';
import { briefFindings } from './sections/key-findings.js';
import { checkBlocks, failureItems, gapsOf, skippedItems } from './sections/outcomes.js';
import { notesOf, throughputBlocks } from './sections/throughput.js';

const TERMS: Item[] = [
  { term: 'Speed Improvement', text: 'the first subject against the fastest other; below 1 it loses.' },
  { term: '±', text: 'how far a median may be off. A ratio "within noise" may be no difference.' },
  { term: 'not shared', text: 'each thread has a map of its own: a reference, not a rival.' },
  { term: 'p50, p99', text: 'the time within which 50% and 99% of the operations ended.' },
  { term: 'Buffer Size, Max Buffers', text: 'the most bytes in a buffer; the most buffers held.' },
];

export function composeTour(results: Results): Document {
  const comparisons = comparisonsOf(results);
  const [{ title, description }] = results.scenarios;
  const tables = comparisons.map(
    (comparison, at): Section => ({
      title: [comparison.workload, comparison.description].filter(Boolean).join(': '),
      blocks: [
        ...throughputBlocks(comparison, results),
        ...(at === 0 ? histogramBlocks(comparison, results) : []),
      ],
    }),
  );
  // A note that holds for some of the tables is told once.
  const notes = distinct(comparisons.flatMap(notesOf)).map((text): Item => {
    const noted = comparisons.filter((comparison) => notesOf(comparison).includes(text));
    return { term: noted.map(({ workload }) => workload).join(', '), text, tone: 'dim' };
  });
  const gaps = gapsOf(results).flatMap((text) => textBlocks(text, 'warn'));
  const sections = [
    { blocks: [...textBlocks(description), ...gaps] },
    { title: 'Parameters Explanation', blocks: listBlocks(TERMS) },
    ...tables,
    { blocks: listBlocks(notes) },
    { title: 'Checks', blocks: checkBlocks(results) },
    { title: 'Failures', blocks: listBlocks(failureItems(results)) },
    { title: 'Skipped', blocks: listBlocks(skippedItems(results)) },
    { title: 'Key Findings', blocks: listBlocks(briefFindings(comparisons, results)) },
    {
      title: 'System Information',
      blocks: [
        ...textBlocks(`${describeMachine(results.system)}. Seed ${results.seed}.`),
        ...textBlocks('For latency tables and memory, add --details (npm start -- --details).', 'dim'),
      ],
    },
  ];
  return { title, sections: sections.filter(({ blocks }) => blocks.length > 0) };
}
