// What the reports of `check` and `stress` share: each finding as a bug report, then a row for each subject.
import { printable, shellWord } from '../base/escape.js';
import { type Block, type Field, listBlocks, textBlocks } from './document.js';
import { drawBlock } from './formats/table.js';
import { paint, paragraph, type Screen } from './screen.js';

export const SUBJECT: Field<{ subject: string }> = {
  title: 'Subject',
  key: true,
  cell: ({ subject }) => subject,
};

export const VERDICT: Field<{ verdict: string }> = {
  title: 'Verdict',
  cell: ({ verdict }) => ({
    text: verdict,
    tone: verdict === 'pass' ? 'good' : verdict === 'unknown' ? 'warn' : 'bad',
  }),
};

/** On one line, since the message of a failed assertion has several. */
export function sentence(message: string): string {
  const text = message
    .replaceAll('\n.', '.')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)
    .join(' ');
  return `${/^\w+\(/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1)}${/[.!?]$/.test(text) ? '' : '.'}`;
}

export function replayCommand(source: string, token: string): string {
  return `threadmill check --subject ${shellWord(source)} --replay ${shellWord(token)}`;
}

/** A part that is a string is already drawn. */
export function drawFinding(
  headline: string,
  message: string,
  parts: (Block | string)[],
  screen: Screen,
): string {
  return [
    `${paint(printable(headline), 'bad', screen)}\n${paragraph(sentence(message), screen)}`,
    ...parts.flatMap((part) => (typeof part === 'string' ? part : drawBlock(part, screen))),
  ].join('\n\n');
}

export function summaryBlocks(tables: Block[], remarks: string[], seed: number): Block[] {
  return [...tables, ...listBlocks(remarks.map((text) => ({ text }))), ...textBlocks(`Seed ${seed}.`, 'dim')];
}

export function drawVerdicts(findings: string[], summary: Block[], screen: Screen): string {
  const lines = summary.flatMap((block) => drawBlock(block, screen));
  return `${[...findings.filter(Boolean), lines.join('\n')].join('\n\n')}\n`;
}
