// The work of `threadmill report`: read, merge, select, and render what was asked for.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { InputError } from '../base/errors.js';
import { readBytes } from '../base/read-text.js';
import { mergeResults } from '../results/merge.js';
import { readResultFile } from '../results/read.js';
import type { Results } from '../results/results.js';
import { ChartFiles } from './chart-files.js';
import { composeReport } from './compose.js';
import { chartsOf } from './document.js';
import { renderCsv } from './formats/csv.js';
import { renderHgrm } from './formats/hgrm.js';
import { renderHtml } from './formats/html.js';
import { renderMarkdown } from './formats/markdown.js';
import { renderTable } from './formats/table.js';
import { FORMATS, type Format } from './parts.js';
import { rewriteBlocks } from './readme/blocks.js';
import { fillBlock } from './readme/fill.js';
import { sameContent } from './readme/parse.js';
import { PLAIN_SCREEN, type Screen } from './screen.js';
import { partsOf, requireKnown, type Selection, select } from './select.js';

export interface ReportOptions extends Selection {
  files: readonly string[];
  /** Without it, what the ending of `out` suggests, or else `table`. */
  format?: Format | undefined;
  out?: string | undefined;
  /** Markdown files whose marked blocks are rewritten. */
  readme?: readonly string[] | undefined;
  /** The names of the blocks to rewrite. Without it, all. */
  block?: readonly string[] | undefined;
  /** A folder for the charts. */
  svg?: string | undefined;
  /** Only finds what is stale. */
  check?: boolean | undefined;
  screen?: Screen | undefined;
}

export interface ReportOutcome {
  /** Merged and selected. */
  results: Results;
  /** The report, where no file was named for it. */
  text?: string | undefined;
  /** The files that differ from what they should hold, with that content. */
  stale: [file: string, content: string | Buffer][];
  warnings: string[];
}

const MOST_README_BYTES = 16 * 2 ** 20;
const ENDINGS: Record<string, Format> = { markdown: 'md', mdx: 'md', htm: 'html' };

/** The content of files, by path. */
type Outputs = Map<string, string | Buffer>;

function formatOf({ format, out = '' }: ReportOptions): Format {
  const ending = extname(out).slice(1).toLowerCase();
  return format ?? FORMATS.find((known) => known === (ENDINGS[ending] ?? ending)) ?? 'table';
}

function isFolder(path: string): boolean {
  return /[/\\]$/.test(path) || (existsSync(path) && statSync(path).isDirectory());
}

function renderDocument(results: Results, options: ReportOptions, outputs: Outputs): string {
  const { svg, out, screen = PLAIN_SCREEN } = options;
  const document = composeReport(results, partsOf(options));
  const charts = svg === undefined ? undefined : new ChartFiles(svg);
  for (const chart of chartsOf(document)) charts?.add(chart);
  for (const [file, text] of charts?.files ?? []) outputs.set(file, text);
  switch (formatOf(options)) {
    case 'md':
      return renderMarkdown(document, { chartPath: charts && ((chart) => charts.add(chart, out)) });
    case 'html':
      return renderHtml(document);
    case 'csv':
      return renderCsv(results);
    case 'json':
      return `${JSON.stringify(results, null, 2)}\n`;
    default:
      return renderTable(document, out === undefined ? screen : PLAIN_SCREEN);
  }
}

/** Returns nothing where each histogram gets a file of its own. */
function renderHistograms(
  results: Results,
  { out }: ReportOptions,
  outputs: Outputs,
  warnings: string[],
): string | undefined {
  const all = renderHgrm(results);
  const histograms = all.filter(({ isPart }) => !isPart);
  if (histograms.length === 0) throw new InputError('these results hold no latency histogram');
  if (out !== undefined && isFolder(out)) {
    for (const { name, text } of all) outputs.set(join(out, name), text);
    return undefined;
  }
  if (histograms.length > 1) {
    warnings.push(
      `${histograms.length} histograms follow one another, but the plotter takes one in a file. Give --out FOLDER/, or pick one with --scenario, --subject and --threads.`,
    );
  }
  return histograms.map(({ text }) => text).join('\n');
}

function rewriteReadmes(
  results: Results,
  { readme = [], block: wanted, svg }: ReportOptions,
  outputs: Outputs,
): void {
  const names: string[] = [];
  const charts = svg === undefined ? undefined : new ChartFiles(svg);
  for (const file of readme) {
    const bytes = rewriteBlocks(readBytes(file, MOST_README_BYTES), file, (block) => {
      if (block.name) names.push(block.name);
      return !wanted || wanted.includes(block.name ?? '')
        ? fillBlock(block, file, results, charts)
        : undefined;
    });
    outputs.set(file, bytes);
  }
  requireKnown('block', wanted, names);
  for (const [file, text] of charts?.files ?? []) outputs.set(file, text);
}

function holds(file: string, content: string | Buffer): boolean {
  if (!existsSync(file) || !statSync(file).isFile()) return false;
  if (typeof content !== 'string') return readFileSync(file).equals(content);
  // Git may have given a generated file other line ends, and a formatter another layout.
  const held = readFileSync(file, 'utf8').replaceAll('\r\n', '\n');
  return /\.(mdx?|markdown)$/i.test(file) ? sameContent(held, content) : held === content;
}

function checkOptions({ files, out, readme, block, part, svg, check }: ReportOptions): void {
  if (files.length === 0) throw new InputError('name at least one result file');
  if (check && !(readme ?? out ?? svg))
    throw new InputError('--check needs --readme, --out or --svg: a file that could be stale');
  if (block && !readme) throw new InputError('--block needs --readme');
  if (part && readme && out === undefined)
    throw new InputError('--part does not reach into a README. Write part=NAME in the start marker.');
}

/** It writes nothing, so bad input leaves every file as it was. */
export function report(options: ReportOptions): ReportOutcome {
  checkOptions(options);
  const results = select(mergeResults(options.files.map(readResultFile)), options);
  const outputs: Outputs = new Map();
  const warnings = [...results.warnings];
  let text: string | undefined;
  if (options.readme) rewriteReadmes(results, options, outputs);
  if (!options.readme || options.out !== undefined) {
    text =
      formatOf(options) === 'hgrm'
        ? renderHistograms(results, options, outputs, warnings)
        : renderDocument(results, options, outputs);
  }
  if (options.out !== undefined && text !== undefined) outputs.set(options.out, text);

  const stale = [...outputs].filter(([file, content]) => !holds(file, content));
  return {
    results,
    text: options.out === undefined && !options.check ? text : undefined,
    stale,
    warnings,
  };
}
