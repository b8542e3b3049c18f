// The charts of a workload: throughput against threads or along a sweep, and latency by percentile.

import { formatCompact, formatFigure, formatNanoseconds } from '../../base/quantity.js';
import { histogramOf } from '../../results/histogram.js';
import { distinct, type Row } from '../../results/results.js';
import { groupComparisons } from '../breakdown.js';
import { type Comparison, labelOf } from '../comparison.js';
import type { Axis, Block, Chart, Point, Series } from '../document.js';
import { fileNameOf } from '../file-name.js';
import { describeLine, describeRow, parametersOf, slicesOf } from './parameters.js';

const LONGEST_INTERVAL = 2;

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

function throughputPoint(row: Row, comparison: Comparison, x: number, unit = 1): Point {
  const { median, low, high } = row.opsPerSec;
  const text = `${describeRow(row, comparison)}: ${formatFigure(median)} ops/s`;
  return { x, y: median / unit, range: [low / unit, high / unit], text };
}

// An interval across few forks can be very long. It is cut off, so that it does not flatten the figures.
function topOf(points: Point[]): number {
  const highest = Math.max(...points.map(({ y }) => y));
  return Math.min(LONGEST_INTERVAL * highest, Math.max(...points.map(({ y, range }) => range?.[1] ?? y)));
}

/** A line for each subject along the main swept field. Its values stand evenly spaced, in the order given. */
function sweepCharts(comparison: Comparison, colours: string[], group: string[]): Block[] {
  const axis = parametersOf(comparison, 'varying').find(({ name }) => name === comparison.swept.at(-1));
  const slices = slicesOf(comparison);
  return slices.flatMap(({ name, lines }) => {
    const series = seriesOf(lines.flat(), comparison.subjects, colours, (row) => [
      throughputPoint(
        row,
        comparison,
        lines.findIndex((line) => line.includes(row)),
      ),
    ]);
    return block(comparison, ['throughput', ...group, ...(slices.length > 1 ? [name] : [])], {
      title: `${[comparison.title, ...group, name].filter(Boolean).join(', ')}: throughput (higher is better)`,
      marks: 'lines',
      x: {
        title: axis?.title ?? '',
        ticks: lines.map(([row], value) => ({ value, label: axis?.cell(row) ?? '' })),
      },
      y: linearAxis('operations a second', topOf(series.flatMap(({ points }) => points))),
      series,
    });
  });
}

/** For the whole and for each group. `colours` lists the subjects of the whole report. */
export function throughputCharts(comparison: Comparison, colours: string[]): Block[] {
  if (comparison.kind === 'primitive') return [];
  const draw = comparison.swept.length > 0 ? sweepCharts : tableChart;
  return [
    ...draw(comparison, colours, []),
    ...groupComparisons(comparison).flatMap((group) => draw(group.comparison, colours, [group.name])),
  ];
}

function tableChart(comparison: Comparison, colours: string[], group: string[]): Block[] {
  const { lines, subjects } = comparison;
  const { cases } = comparison.columns;
  const rows = lines.flat();
  const parameters = parametersOf(comparison, 'varying');
  const byThreads = !cases && parameters.length === 1 && lines.length > 1;
  const lineOf = (row: Row) => lines.findIndex((line) => line.includes(row));
  const xOf = (row: Row) => (byThreads ? row.threads : lineOf(row));
  const tickOf = (row: Row) =>
    cases?.label(row.params) ?? parameters.map(({ cell }) => cell(row)).join(' / ');

  // Cases may differ a thousandfold, so each is drawn against its own baseline.
  const baselines = lines.map(
    (line) => line.find(({ subject }) => subject === subjects[1])?.opsPerSec.median ?? 0,
  );
  const relative = cases && baselines.every((rate) => rate > 0);
  const series = seriesOf(rows, subjects, colours, (row) => [
    throughputPoint(row, comparison, xOf(row), relative ? baselines[lineOf(row)] : 1),
  ]);

  return block(comparison, ['throughput', ...group], {
    title: `${[comparison.title, ...group].join(', ')}: throughput (higher is better)`,
    marks: byThreads ? 'lines' : 'bars',
    x: {
      title: cases?.axis ?? parameters.map(({ title }) => title).join(' / '),
      log: byThreads,
      ticks: lines.map(([row]) => ({ value: xOf(row), label: tickOf(row) })),
    },
    y: linearAxis(
      relative ? `times as fast as ${subjects[1]}` : 'operations a second',
      topOf(series.flatMap(({ points }) => points)),
    ),
    series,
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
