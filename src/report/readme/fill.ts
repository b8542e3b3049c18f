// What a README's block shows, as its start marker asks.
import { InputError, type Place } from '../../base/errors.js';
import type { Results } from '../../results/results.js';
import type { ChartFiles } from '../chart-files.js';
import { composeReport } from '../compose.js';
import { type Chart, chartsOf } from '../document.js';
import { renderMarkdown } from '../formats/markdown.js';
import { PARTS } from '../parts.js';
import { partsOf, requireKnown, SELECTORS, type Selection, select } from '../select.js';
import type { Block } from './blocks.js';

const DEFAULT_HEADING = 3;

/** A name with no selector beside it stands for a scenario or a part. With one, it is only a label. */
function selectionOf({ name, settings }: Block, results: Results, place: Place): Selection {
  requireKnown('marker setting', [...settings.keys()], [...SELECTORS, 'heading'], place);
  const given = SELECTORS.filter((key) => settings.has(key));
  if (name === undefined || given.length > 0) {
    return Object.fromEntries(given.map((key) => [key, settings.get(key)?.split(',')]));
  }
  const scenarios = [...results.results, ...(results.profiles ?? []), ...results.findings].map(
    ({ scenario }) => scenario,
  );
  requireKnown('scenario or part', [name], [...scenarios, ...PARTS], place);
  return scenarios.includes(name) ? { scenario: [name] } : { part: [name] };
}

function headingOf({ settings }: Block, place: Place): number | 'none' | undefined {
  const written = settings.get('heading')?.toLowerCase();
  if (written === undefined || written === 'none') return written;
  if (/^[2-6]$/.test(written)) return Number(written);
  throw new InputError(`heading=${written}: give a level from 2 to 6, or none`, place);
}

/** The Markdown of one block. Its charts are added to `charts`; with none, they are left out. */
export function fillBlock(
  block: Block,
  file: string,
  results: Results,
  charts: ChartFiles | undefined,
): string {
  const place = { file, line: block.line };
  const selection = selectionOf(block, results, place);
  const document = composeReport(select(results, selection, place), partsOf(selection, place));
  if (document.sections.length === 0) throw new InputError('the results hold nothing for this block', place);
  if (selection.part && !charts && chartsOf(document).length > 0) {
    throw new InputError('this block shows a chart. Name a folder for its file with --svg.', place);
  }

  // One piece of a report stands under the README's own heading.
  const titled = document.sections.filter(({ title }) => title).length;
  const heading = headingOf(block, place) ?? (selection.part && titled === 1 ? 'none' : DEFAULT_HEADING);
  const variant = [...(selection.subject ?? []), ...(selection.threads ?? [])];
  const chartPath = charts && ((chart: Chart) => charts.add(chart, file, variant));
  return heading === 'none'
    ? renderMarkdown({ sections: document.sections.map(({ blocks }) => ({ blocks })) }, { chartPath })
    : renderMarkdown(document, { headingLevel: heading, chartPath });
}
