// The charts of a workload: throughput against threads, and latency by percentile.

import { formatCompact, formatFigure, formatNanoseconds } from '../../base/quantity.js';
import { histogramOf } from '../../results/histogram.js';
import { distinct, type Row } from '../../results/results.js';
import { type Comparison, labelOf } from '../comparison.js';
import type { Axis, Block, Chart, Point, Series } from '../document.js';
import { fileNameOf } from '../file-name.js';
import { describeLine, describeRow, parametersOf } from './parameters.js';

function linearAxis(title: string, most: number): Axis {
  const decade = 10 ** Math.floor(Math.log10(Math.max(most, 1) / 6));
  const step = [1, 2, 5, 10].map((size) => size * decade).find((size) => size * 6 >= most) ?? 10 * decade;
  const values = Array.from({ length: Math.max(1, Math.ceil(most / step)) + 1 }, (_, at) => at * step);
  return { title, ticks: values.map((value) => ({ value, label: formatCompact(value) })) };
}

function logAxis(title: string, values: number[], format: (value: number) => string): Axis {
  const powers = values.map((value) => Math.log10(Math.max(value, 1)));
  const least = Math.floor(Math.min(...powers));
  const count = Math.max(1, Math.ceil(Math.max(...powers)) - least) + 1;
  const ticks = Array.from({ length: count }, (_, at) => 10 ** (least + at));
  return { title, log: true, ticks: ticks.map((value) => ({ value, label: format(value) })) };
}

function seriesOf(
  rows: Row[],
  subjects: string[],
  colours: string[],
  pointsOf: (row: Row) => Point[],
): Series[] {
  return subjects.flatMap((subject) => {
    const own = rows.filter((row) => row.subject === subject);
    const points = own.flatMap(pointsOf);
    return points.length === 0 ? [] : [{ name: labelOf(own[0]), index: colours.indexOf(subject), points }];
  });
}

function block(comparison: Comparison, ending: string[], chart: Omit<Chart, 'name'>): Block[] {
  const { scenario, workload, variant = scenario } = comparison;
  const name = fileNameOf(...distinct([scenario, workload, variant]), ...ending);
  return chart.series.length === 0 ? [] : [{ kind: 'chart', chart: { name, ...chart } }];
}

/** `colours` lists the subjects of the whole report. */
export function throughputChart(comparison: Comparison, colours: string[]): Block[] {
  const { kind, lines, subjects } = comparison;
  const { cases } = comparison.columns;
  if (kind === 'primitive') return [];
  const rows = lines.flat();
  const parameters = parametersOf(comparison, 'varying');
  const sweep = !cases && parameters.length === 1 && lines.length > 1;
  const lineOf = (row: Row) => lines.findIndex((line) => line.includes(row));
  const xOf = (row: Row) => (sweep ? row.threads : lineOf(row));
  const tickOf = (row: Row) =>
    cases?.label(row.params) ?? parameters.map(({ cell }) => cell(row)).join(' / ');

  // Cases may differ a thousandfold, so each is drawn against its own baseline.
  const baselines = lines.map(
    (line) => line.find(({ subject }) => subject === subjects[1])?.opsPerSec.median ?? 0,
  );
  const relative = cases && baselines.every((rate) => rate > 0);
  const yOf = (row: Row, end: 'median' | 'low' | 'high') =>
    row.opsPerSec[end] / (relative ? baselines[lineOf(row)] : 1);

  return block(comparison, ['throughput'], {
    title: `${comparison.title}: throughput (higher is better)`,
    marks: sweep ? 'lines' : 'bars',
    x: {
      title: cases?.axis ?? parameters.map(({ title }) => title).join(' / '),
      log: sweep,
      ticks: lines.map(([row]) => ({ value: xOf(row), label: tickOf(row) })),
    },
    y: linearAxis(
      relative ? `times as fast as ${subjects[1]}` : 'operations a second',
      Math.max(...rows.map((row) => yOf(row, 'high'))),
    ),
    series: seriesOf(rows, subjects, colours, (row) => {
      const text = `${describeRow(row, comparison)}: ${formatFigure(row.opsPerSec.median)} ops/s`;
      return [{ x: xOf(row), y: yOf(row, 'median'), range: [yOf(row, 'low'), yOf(row, 'high')], text }];
    }),
  });
}

// The x axis counts nines: 1 is the 90th percentile, 2 the 99th, and so on.
const PERCENTILE_LABELS = ['0%', '90%', '99%', '99.9%', '99.99%', '99.999%', '99.9999%'];
const STEPS_PER_NINE = 8;

function percentilePoints(row: Row): Point[] {
  const point = (nines: number, y: number, name?: string): Point => ({
    x: nines,
    y,
    text: name && `${row.subject}, ${name}: ${formatNanoseconds(y)}`,
  });
  const histogram = histogramOf(row);
  if (!histogram) {
    const { p50, p99, p999 } = row.latencyNs ?? {};
    const known = [
      [Math.log10(2), p50, '50%'],
      [2, p99, '99%'],
      [3, p999, '99.9%'],
    ] as const;
    return known.flatMap(([nines, value, name]) => (value === undefined ? [] : [point(nines, value, name)]));
  }
  // The curve ends where the samples do: nothing is extrapolated.
  const reach = Math.min(Math.log10(histogram.totalCount), PERCENTILE_LABELS.length - 1);
  return Array.from({ length: Math.floor(reach * STEPS_PER_NINE) + 1 }, (_, step) => {
    const nines = step / STEPS_PER_NINE;
    return point(nines, histogram.getValueAtPercentile(100 - 100 / 10 ** nines), PERCENTILE_LABELS[nines]);
  });
}

/** A chart for each line of the table. */
export function latencyCharts(comparison: Comparison, colours: string[]): Block[] {
  const parameters = parametersOf(comparison, 'varying');
  return comparison.lines.flatMap((line) => {
    const series = seriesOf(line, comparison.subjects, colours, percentilePoints);
    const points = series.flatMap((each) => each.points);
    if (points.length === 0) return [];
    const nines = Math.max(1, Math.ceil(Math.max(...points.map((point) => point.x))));
    const values = parameters.map((parameter) => parameter.cell(line[0]).replaceAll(',', ''));
    return block(comparison, ['latency', ...values], {
      title: `${[comparison.title, describeLine(line[0], comparison)].filter(Boolean).join(', ')}: latency (lower is better)`,
      marks: 'lines',
      x: {
        title: 'Percentile',
        ticks: PERCENTILE_LABELS.slice(0, nines + 1).map((label, value) => ({ value, label })),
      },
      y: logAxis(
        'latency (log scale)',
        points.map((point) => point.y),
        (value) => formatNanoseconds(value, 'fewest'),
      ),
      series,
    });
  });
}
