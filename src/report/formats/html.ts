// A document as a page that runs no script.
import { escapeMarkup } from '../../base/escape.js';
import type { Block, Document, DrawnHistogram, Item } from '../document.js';
import { type Table, textOf, toneOf } from '../document.js';
import { element, renderPage } from '../page.js';
import { formatShare } from './bars.js';
import { renderSvg } from './svg.js';

export const DOCUMENT_STYLE = `
body { max-width: 68rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
h2 { margin-top: 2.5rem; padding-bottom: .3rem; border-bottom: 1px solid var(--rule); }
nav { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem; }
a { color: var(--bar); }
figure { margin: 1.2rem 0; overflow-x: auto; }
figcaption { margin-bottom: .4rem; font-weight: 600; }
svg { width: 46rem; max-width: 100%; height: auto; border-radius: 6px; }
@media (prefers-color-scheme: dark) { svg { filter: invert(.93) hue-rotate(180deg); } }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .7rem; border-bottom: 1px solid var(--rule); text-align: left; }
.right { text-align: right; }
.pinned { position: sticky; right: 0; background: var(--paper); box-shadow: inset 1px 0 var(--rule); }
td.right { white-space: nowrap; }
.histograms { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(20rem, 100%), 1fr)); gap: 0 1.5rem; font-size: 13px; }
.histograms figure { display: grid; align-content: space-between; }
.histograms table { width: 100%; table-layout: fixed; }
.histograms td { width: 4.2em; padding: 0 .3rem; border: 0; white-space: nowrap; }
.histograms .track { width: auto; }
.histograms .dim { width: 7.5em; }
.track div { height: .8rem; background: var(--bar); }
pre { padding: .6rem; background: #8882; font: 13px/1.5 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere; }
@media (max-width: 44rem) {
  h1 { font-size: 1.5rem; }
  ul { padding-left: 1.2rem; }
  table { font-size: 12px; }
  th, td { padding: .25rem .3rem; }
  tr > :first-child:not(.right) { position: sticky; left: 0; background: var(--paper); }
}
`;

function item({ term, text, tone, details = [] }: Item): string {
  const lead = term ? `${element('strong', term)}: ` : '';
  const below = details.map((detail) => `<br>${element('code', detail)}`).join('');
  return `<li>${lead}${element('span', text, tone)}${below}</li>`;
}

function table({ columns, rows }: Table): string {
  const classes = columns.map(({ align, pinned }) => [align, pinned ? 'pinned' : undefined]);
  const head = columns.map((column, at) => element('th', column.title, ...classes[at]));
  const body = rows.map((row) =>
    row.map((cell, at) => element('td', textOf(cell), ...classes[at], toneOf(cell))),
  );
  const tr = (cells: string[]) => `<tr>${cells.join('')}</tr>`;
  return `<table>\n<thead>${tr(head)}</thead>\n<tbody>\n${body.map(tr).join('\n')}\n</tbody>\n</table>`;
}

function histogram({ caption, bars }: DrawnHistogram, tallest: number): string {
  const rows = bars.map(({ label, share, marks }) => {
    const width = share === 0 ? 0 : Math.max(0.5, (100 * share) / tallest);
    const cells = [
      element('td', label, 'right'),
      `<td class="track"><div style="width:${width.toFixed(1)}%"></div></td>`,
      element('td', formatShare(share), 'right'),
      element('td', marks.join(' '), 'dim'),
    ];
    return `<tr>${cells.join('')}</tr>`;
  });
  return `<figure>${element('figcaption', caption)}\n<table>\n${rows.join('\n')}\n</table></figure>`;
}

function histograms(all: readonly DrawnHistogram[]): string {
  const tallest = Math.max(...all.flatMap(({ bars }) => bars.map(({ share }) => share)));
  return `<div class="histograms">\n${all.map((each) => histogram(each, tallest)).join('\n')}\n</div>`;
}

export function blockMarkup(block: Block): string {
  switch (block.kind) {
    case 'text':
      return element('p', block.text, block.tone);
    case 'list':
      return `<ul>\n${block.items.map(item).join('\n')}\n</ul>`;
    case 'code':
      return (block.caption ? element('p', block.caption) : '') + element('pre', block.lines.join('\n'));
    case 'table':
      return `<figure>${block.caption ? element('figcaption', block.caption) : ''}\n${table(block.table)}</figure>`;
    case 'histograms':
      return histograms(block.histograms);
    case 'chart':
      return `<figure>${renderSvg(block.chart)}</figure>`;
  }
}

export function renderHtml({ title = 'threadmill', sections }: Document): string {
  const links = sections.flatMap((section, at) =>
    section.title ? [`<a href="#section-${at}">${escapeMarkup(section.title)}</a>`] : [],
  );
  const body = [
    element('h1', title),
    `<nav>${links.join('\n')}</nav>`,
    ...sections.flatMap((section, at) => [
      `<section id="section-${at}">`,
      ...(section.title ? [element('h2', section.title)] : []),
      ...section.blocks.map(blockMarkup),
      '</section>',
    ]),
  ];
  return renderPage({ title, style: DOCUMENT_STYLE, body });
}
