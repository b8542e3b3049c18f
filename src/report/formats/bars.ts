// A histogram drawn with characters, for the terminal and for Markdown.

import { formatNumber } from '../../base/quantity.js';
import type { Bar } from '../document.js';

const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
const LONGEST_BAR = 36;
const SHORTEST_BAR = 8;

/** A share as a percentage that never rounds a rare event down to nothing. */
export function formatShare(share: number): string {
  if (share === 0) return '0%';
  return share < 0.0001 ? '<0.01%' : `${formatNumber(100 * share, share < 0.01 ? 2 : 1)}%`;
}

/** One line for each bar, within `width` columns. Where room is short, the marks go first, then the bars. */
export function drawBars(bars: readonly Bar[], width: number): string[] {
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
    const eighths = Math.ceil((share / tallest) * Math.max(0, barWidth) * 8);
    const bar = '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
    const middle = barWidth > 0 ? ` │${bar.padEnd(barWidth)} ` : ' ';
    return label.padStart(labelWidth) + middle + shares[at].padStart(shareWidth) + (marked ? marks[at] : '');
  });
}
