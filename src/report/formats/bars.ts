// Histograms drawn with characters, for the terminal and for Markdown.

import { printable } from '../../base/escape.js';
import { formatNumber } from '../../base/quantity.js';
import type { Bar, DrawnHistogram } from '../document.js';
import { widthOf, wrap } from '../screen.js';

const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
const LONGEST_BAR = 36;
const SHORTEST_BAR = 8;
const WIDEST = 100;
const NARROWEST_PANEL = 14;
const SHARE_WIDTH = ' <0.01%'.length;

/** A share as a percentage that never rounds a rare event down to nothing. */
export function formatShare(share: number): string {
  if (share === 0) return '0%';
  return share < 0.0001 ? '<0.01%' : `${formatNumber(100 * share, share < 0.01 ? 2 : 1)}%`;
}

function drawBar(part: number, width: number): string {
  const eighths = Math.ceil(part * Math.max(0, width) * 8);
  return ('█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7]).padEnd(width);
}

/** One line for each bar, within `width` columns. Where room is short, the marks go first, then the bars. */
function drawAlone(bars: readonly Bar[], width: number): string[] {
  const longest = (texts: string[]) => Math.max(...texts.map((text) => text.length));
  const shares = bars.map((bar) => formatShare(bar.share));
  const marks = bars.map((bar) => bar.marks.map((mark) => ` ${mark}`).join(''));
  const labelWidth = longest(bars.map((bar) => bar.label));
  const shareWidth = longest(shares);
  const room = width - labelWidth - shareWidth - ' │ '.length;
  const marked = room - longest(marks) >= SHORTEST_BAR;
  const barWidth = Math.min(LONGEST_BAR, marked ? room - longest(marks) : room);
  const tallest = Math.max(...bars.map((bar) => bar.share));

  return bars.map(({ label, share }, at) => {
    const middle = barWidth > 0 ? ` │${drawBar(share / tallest, barWidth)} ` : ' ';
    return label.padStart(labelWidth) + middle + shares[at].padStart(shareWidth) + (marked ? marks[at] : '');
  });
}

/** The lines of one histogram among several, each `width` wide, under a name of `nameLines` lines. */
function drawPanel(
  { name, bars, figures }: DrawnHistogram,
  width: number,
  tallest: number,
  nameLines: number,
): string[] {
  const names = wrap(printable(name), width);
  return [
    ...Array.from({ length: nameLines }, (_, at) => names[at] ?? ''),
    ...bars.map(({ share }) =>
      share === 0
        ? ''
        : drawBar(share / tallest, width - SHARE_WIDTH) + formatShare(share).padStart(SHARE_WIDTH),
    ),
    ...figures.map(([, text]) => text.padStart(width)),
  ].map((line) => ` │${line}${' '.repeat(Math.max(0, width - widthOf(line)))}`);
}

/** Side by side and to one scale, in as many strips as `width` needs. */
export function drawHistograms(histograms: readonly DrawnHistogram[], width: number): string[] {
  const [{ bars, figures }] = histograms;
  if (histograms.length === 1) return drawAlone(bars, width);
  const labels = [...bars.map(({ label }) => label), ...figures.map(([name]) => name)];
  const labelWidth = widthOf(labels.join('\n'));
  const room = Math.min(width, WIDEST) - labelWidth;
  const strips = Math.ceil(histograms.length / Math.max(1, Math.floor(room / NARROWEST_PANEL)));
  const across = Math.ceil(histograms.length / strips);
  const panelWidth = Math.min(LONGEST_BAR, Math.floor(room / across) - ' │'.length);
  const tallest = Math.max(...histograms.flatMap((each) => each.bars.map(({ share }) => share)));

  const lines: string[] = [];
  for (let first = 0; first < histograms.length; first += across) {
    const strip = histograms.slice(first, first + across);
    const nameLines = Math.max(...strip.map(({ name }) => wrap(printable(name), panelWidth).length));
    const panels = strip.map((each) => drawPanel(each, panelWidth, tallest, nameLines));
    if (first > 0) lines.push('');
    for (const [at, label] of [...Array<string>(nameLines).fill(''), ...labels].entries())
      lines.push((label.padStart(labelWidth) + panels.map((panel) => panel[at]).join('')).trimEnd());
  }
  return lines;
}
