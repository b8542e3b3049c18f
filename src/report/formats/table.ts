// The format for a terminal.
import { printable } from '../../base/escape.js';
import type { Block, Document, Item } from '../document.js';
import { paint, paragraph, type Screen, widthOf } from '../screen.js';
import { drawTable } from '../terminal-table.js';
import { drawHistograms } from './bars.js';

function heading(title: string, rule: string, screen: Screen): string {
  const text = paragraph(title, screen);
  return `${paint(text, 'strong', screen)}\n${paint(rule.repeat(widthOf(text)), 'dim', screen)}`;
}

function item({ term, text, tone, details = [] }: Item, screen: Screen): string {
  const first = paint(paragraph(term ? `${term}: ${text}` : text, screen, '- '), tone, screen);
  // A detail is a path or a command, which could not be copied once wrapped.
  return [first, ...details.map((detail) => `    ${printable(detail)}`)].join('\n');
}

export function drawBlock(block: Block, screen: Screen): string[] {
  const captioned = (caption: string | undefined, lines: string[]) =>
    [...(caption ? [paragraph(caption, screen)] : []), ...lines].join('\n');
  switch (block.kind) {
    case 'text':
      return [paint(paragraph(block.text, screen), block.tone, screen)];
    case 'list':
      return [block.items.map((each) => item(each, screen)).join('\n')];
    case 'code':
      return [
        captioned(
          block.caption,
          block.lines.map((line) => `  ${printable(line)}`),
        ),
      ];
    case 'table':
      return [captioned(block.caption, [drawTable(block.table, screen)])];
    case 'histograms':
      return [captioned(block.caption, drawHistograms(block.histograms, screen.width))];
    case 'chart':
      return [];
  }
}

export function renderTable({ title, sections }: Document, screen: Screen): string {
  const pieces = sections.flatMap((section) => [
    ...(section.title ? [heading(section.title, '─', screen)] : []),
    ...section.blocks.flatMap((block) => drawBlock(block, screen)),
  ]);
  return `${[...(title ? [heading(title, '═', screen)] : []), ...pieces].join('\n\n')}\n`;
}
