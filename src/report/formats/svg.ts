// A chart as SVG that stands alone or inside a page. It is drawn here because charting libraries
// need a browser's DOM, and a README's charts must come out the same, byte for byte, in plain Node.
import { escapeMarkup, printable } from '../../base/escape.js';
import type { Axis, Chart, Point, Series } from '../document.js';
import { widthOf, wrap } from '../screen.js';

const PLOT = { left: 76, right: 612, top: 52, bottom: 332 };
const WIDTH = 640;
const MARGIN = 12;
// The legend stands under the plot, where long names have room.
const LEGEND = { top: 402, step: 20, swatch: 26, gap: 12 };
/** Enough for the widest of the usual fonts. */
const CHARACTER_WIDTH = 7;
const LEGEND_CHARACTERS = 80;
const TITLE_CHARACTERS = 66;
const MOST_X_LABELS = 12;
const INK = '#1f2328';
const GRID = '#e1e5ea';
// Okabe and Ito's palette, which colour-blind readers can tell apart, less its yellow. Then dashes.
const COLOURS = [
  '#0072b2',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#000000',
  '#8c8c8c',
  '#7b3294',
  '#8c510a',
];
const DASHES = ['none', '7 4', '2 3'];

type Attributes = Record<string, string | number>;
type Scale = (value: number) => number;

function round(value: number): number {
  return Number(value.toFixed(1));
}

function tag(name: string, attributes: Attributes, inside = ''): string {
  const written = Object.entries(attributes)
    .map(([key, value]) => ` ${key}="${typeof value === 'number' ? round(value) : escapeMarkup(value)}"`)
    .join('');
  return inside ? `<${name}${written}>${inside}</${name}>` : `<${name}${written}/>`;
}

function tooltip(text: string | undefined): string {
  return text ? tag('title', {}, escapeMarkup(text)) : '';
}

function label(text: string, attributes: Attributes, most = Number.POSITIVE_INFINITY): string {
  const characters = [...text];
  const cut = characters.length > most;
  const shown = cut ? `${characters.slice(0, most - 1).join('')}…` : text;
  return tag('text', attributes, escapeMarkup(shown) + (cut ? tooltip(text) : ''));
}

function scaleOf({ ticks, log }: Axis, from: number, to: number): Scale {
  const place = log ? Math.log : Number;
  const [least, most] = [ticks[0].value, ticks[ticks.length - 1].value];
  if (least === most) return () => (from + to) / 2;
  return (value) => {
    const within = Math.min(most, Math.max(least, value));
    return from + ((place(within) - place(least)) / (place(most) - place(least))) * (to - from);
  };
}

function colourOf({ index }: Series): string {
  return COLOURS[index % COLOURS.length];
}

function strokeOf(series: Series): Attributes {
  const dashes = DASHES[Math.floor(series.index / COLOURS.length) % DASHES.length];
  return { fill: 'none', stroke: colourOf(series), 'stroke-width': 2, 'stroke-dasharray': dashes };
}

function errorBar({ range }: Point, x: number, y: Scale, stroke: string): string[] {
  if (!range) return [];
  const [low, high] = range.map((end) => round(y(end)));
  return [tag('path', { d: `M${round(x - 3)} ${low}h6m-3 0V${high}m-3 0h6`, stroke, fill: 'none' })];
}

function drawLine(series: Series, x: Scale, y: Scale): string[] {
  const points = series.points.map((point) => `${round(x(point.x))},${round(y(point.y))}`).join(' ');
  const fill = colourOf(series);
  return [
    tag('polyline', { points, ...strokeOf(series) }, tooltip(series.name)),
    ...series.points.flatMap((point) => [
      ...errorBar(point, x(point.x), y, fill),
      ...(point.text
        ? [tag('circle', { cx: x(point.x), cy: y(point.y), r: 3.5, fill }, tooltip(point.text))]
        : []),
    ]),
  ];
}

function drawBars(all: readonly Series[], slot: number, x: Scale, y: Scale): string[] {
  const width = Math.min(56, (0.8 * slot) / all.length);
  return all.flatMap((series, at) =>
    series.points.flatMap((point) => {
      const left = x(point.x) + (at - all.length / 2) * width;
      const box = { x: left, y: y(point.y), width: 0.9 * width, height: PLOT.bottom - y(point.y) };
      return [
        tag('rect', { ...box, fill: colourOf(series) }, tooltip(point.text)),
        ...errorBar(point, left + 0.45 * width, y, INK),
      ];
    }),
  );
}

function drawAxes(chart: Chart, x: Scale, y: Scale): string[] {
  const every = Math.ceil(chart.x.ticks.length / MOST_X_LABELS);
  const middle = { 'text-anchor': 'middle' };
  return [
    ...chart.y.ticks.flatMap((tick) => [
      tag('line', { x1: PLOT.left, x2: PLOT.right, y1: y(tick.value), y2: y(tick.value), stroke: GRID }),
      label(tick.label, { x: PLOT.left - 8, y: y(tick.value) + 4, 'text-anchor': 'end' }),
    ]),
    ...chart.x.ticks
      .filter((_, at) => at % every === 0)
      .flatMap((tick) => [
        tag('line', {
          x1: x(tick.value),
          x2: x(tick.value),
          y1: PLOT.bottom,
          y2: PLOT.bottom + 5,
          stroke: INK,
        }),
        label(tick.label, { x: x(tick.value), y: PLOT.bottom + 20, ...middle }),
      ]),
    tag('line', { x1: PLOT.left, x2: PLOT.right, y1: PLOT.bottom, y2: PLOT.bottom, stroke: INK }),
    label(chart.x.title, { x: (PLOT.left + PLOT.right) / 2, y: PLOT.bottom + 42, ...middle }),
    label(chart.y.title, {
      transform: `translate(18 ${(PLOT.top + PLOT.bottom) / 2}) rotate(-90)`,
      ...middle,
    }),
  ];
}

function legendColumns(all: readonly Series[]): number {
  const longest = Math.max(...all.map(({ name }) => widthOf(name)));
  const entry = LEGEND.swatch + longest * CHARACTER_WIDTH + LEGEND.gap;
  return Math.max(1, Math.floor((WIDTH - 2 * MARGIN) / entry));
}

function drawLegend(series: Series, at: number, columns: number): string[] {
  const x = MARGIN + ((at % columns) * (WIDTH - 2 * MARGIN)) / columns;
  const y = LEGEND.top + Math.floor(at / columns) * LEGEND.step;
  return [
    tag('path', { d: `M${round(x)} ${y}h20`, ...strokeOf(series), 'stroke-width': 4 }),
    label(series.name, { x: x + LEGEND.swatch, y: y + 4 }, LEGEND_CHARACTERS),
  ];
}

/** On one line or two. */
function drawTitle(title: string): string[] {
  const [first, ...rest] = wrap(printable(title), TITLE_CHARACTERS);
  const style = { x: MARGIN, 'font-size': 14, 'font-weight': 600 };
  return rest.length === 0
    ? [label(first, { ...style, y: 26 })]
    : [label(first, { ...style, y: 18 }), label(rest.join(' '), { ...style, y: 35 }, TITLE_CHARACTERS)];
}

export function renderSvg(chart: Chart): string {
  const slot = (PLOT.right - PLOT.left) / chart.x.ticks.length;
  const inset = chart.marks === 'bars' ? slot / 2 : 16;
  const x = scaleOf(chart.x, PLOT.left + inset, PLOT.right - inset);
  const y = scaleOf(chart.y, PLOT.bottom, PLOT.top);
  const columns = legendColumns(chart.series);
  const height = LEGEND.top + Math.ceil(chart.series.length / columns) * LEGEND.step;
  const lines = [
    tooltip(chart.title),
    // A background of its own keeps the chart readable on a dark page.
    tag('rect', { width: WIDTH, height, fill: '#ffffff' }),
    ...drawTitle(chart.title),
    ...drawAxes(chart, x, y),
    ...(chart.marks === 'bars'
      ? drawBars(chart.series, slot, x, y)
      : chart.series.flatMap((series) => drawLine(series, x, y))),
    ...chart.series.flatMap((series, at) => drawLegend(series, at, columns)),
  ];
  const frame = {
    xmlns: 'http://www.w3.org/2000/svg',
    viewBox: `0 0 ${WIDTH} ${height}`,
    width: WIDTH,
    height,
  };
  const text = { role: 'img', 'font-family': 'system-ui, sans-serif', 'font-size': 12, fill: INK };
  return `${tag('svg', { ...frame, ...text }, `\n${lines.join('\n')}\n`)}\n`;
}
