// The SVG files that Markdown links to.
import { dirname, join, relative, sep } from 'node:path';
import type { Chart } from './document.js';
import { fileNameOf } from './file-name.js';
import { renderSvg } from './formats/svg.js';

/** Collects charts as files of one folder. It writes nothing itself. */
export class ChartFiles {
  /** The text of each file, by its path. */
  readonly files = new Map<string, string>();

  constructor(private readonly folder: string) {}

  /**
   * Adds a chart, and returns the link to it from the Markdown file `from`. `variant` tells apart
   * charts of one table that show different rows.
   */
  add(chart: Chart, from = '', variant: readonly string[] = []): string {
    const svg = renderSvg(chart);
    const stem = join(this.folder, fileNameOf(chart.name, ...variant));
    let file = `${stem}.svg`;
    for (let copy = 2; (this.files.get(file) ?? svg) !== svg; copy++) file = `${stem}-${copy}.svg`;
    this.files.set(file, svg);
    return relative(dirname(from), file).replaceAll(sep, '/');
  }
}
