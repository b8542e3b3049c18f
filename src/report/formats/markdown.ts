// GitHub-flavoured Markdown, which is also valid MDX.
import stringWidth from 'string-width';
import { printable } from '../../base/escape.js';
import type { Block, Chart, Document, Item } from '../document.js';
import { type Table, textOf, toneOf } from '../document.js';
import { drawHistograms } from './bars.js';

interface MarkdownOptions {
  /** The level of the sections' headings; the title is one above. Default: 2. */
  headingLevel?: number;
  /** Where a chart's SVG file is, seen from the Markdown file. Without it, charts are left out. */
  chartPath?: ((chart: Chart) => string) | undefined;
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
const HISTOGRAM_WIDTH = 92;

function inline(text: string): string {
  return printable(text)
    .replace(/[\\`*_[\]|~${}]|:(?=\/\/)|(?<=\bwww)\./gi, '\\$&')
    .replace(/[&<>]/g, (character) => ENTITIES[character]);
}

/** Text that starts a line, where it could also open a heading, a list, a code block or MDX's JavaScript. */
function line(text: string): string {
  return inline(text.trim())
    .replace(/^(?=import |export )./, (letter) => `&#${letter.charCodeAt(0)};`)
    .replace(/^[#+=-]/, '\\$&')
    .replace(/^(\d+)([.)])(?= |$)/, '$1\\$2');
}

function heading(text: string, level: number): string {
  return `${'#'.repeat(Math.max(1, level))} ${inline(text).replace(/#\s*$/, '\\#')}`;
}

function item({ term, text, details = [] }: Item): string {
  const first = term ? `**${inline(term.trim())}**: ${inline(text)}` : line(text);
  return [first, ...details.map(line)].map((each, at) => `${at === 0 ? '' : '  '}- ${each}`).join('\n');
}

function table({ columns, rows }: Table): string {
  const head = columns.map((column) => inline(column.title));
  const body = rows.map((row) =>
    row.map((cell) =>
      toneOf(cell) === 'strong' ? `**${inline(textOf(cell).trim())}**` : inline(textOf(cell)),
    ),
  );
  const widths = head.map((title, at) =>
    body.reduce((most, row) => Math.max(most, stringWidth(row[at])), Math.max(3, stringWidth(title))),
  );
  const right = columns.map((column) => column.align === 'right');
  const rule = widths.map((width, at) => (right[at] ? `${'-'.repeat(width - 1)}:` : '-'.repeat(width)));
  const pad = (text: string, at: number) => {
    const gap = ' '.repeat(widths[at] - stringWidth(text));
    return right[at] ? gap + text : text + gap;
  };
  return [head, rule, ...body].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}

/** The fence is longer than any that the lines hold, so none of them can close it. */
function fenced(lines: string[]): string {
  const text = lines.join('\n');
  const fence = '`'.repeat(
    (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), 3),
  );
  return `${fence}text\n${text}\n${fence}`;
}

function write(block: Block, { chartPath }: MarkdownOptions): string[] {
  switch (block.kind) {
    case 'text':
      return [line(block.text)];
    case 'list':
      return [block.items.map(item).join('\n')];
    case 'code':
      return [...(block.caption ? [line(block.caption)] : []), fenced(block.lines.map(printable))];
    case 'table':
      return [...(block.caption ? [line(block.caption)] : []), table(block.table)];
    case 'histograms':
      return [line(block.caption), fenced(drawHistograms(block.histograms, HISTOGRAM_WIDTH))];
    case 'chart': {
      if (!chartPath) return [];
      const url = chartPath(block.chart).split('/').map(encodeURIComponent).join('/');
      return [`![${inline(block.chart.title)}](${url.replaceAll('(', '%28').replaceAll(')', '%29')})`];
    }
  }
}

export function renderMarkdown({ title, sections }: Document, options: MarkdownOptions = {}): string {
  const level = options.headingLevel ?? 2;
  const pieces = sections.flatMap((section) => [
    ...(section.title ? [heading(section.title, level)] : []),
    ...section.blocks.flatMap((block) => write(block, options)),
  ]);
  return `${[...(title ? [heading(title, level - 1)] : []), ...pieces].join('\n\n')}\n`;
}
