// Runs in the page. Only what is in view becomes an element, so a long history scrolls as fast as a
// short one. Users' text is only ever set as `textContent`.
import type { Bar, Drawing, DrawnHistory } from '../drawing.js';

/** A bar of the chosen key, with its row, and its times ranked among the bars that are shown. */
type ShownBar = Bar & { row: number; left: number; right: number; at: number };

const LANE = 34;
const GUTTER = 112;
const MARGIN = 24;
const USUAL_SCALE = 44;
const LARGEST_SCALE = 240;
// Browsers lay out nothing wider than about 17 million pixels.
const WIDEST = 15e6;

const byId = <Found = HTMLElement>(id: string) => document.getElementById(id) as Found;
const [view, tip] = [byId('view'), byId('tip')];
const [historyMenu, keyMenu] = ['history', 'key'].map(byId<HTMLSelectElement>);
const histories: DrawnHistory[] = JSON.parse(byId('data').textContent);
const count = (number: number) => number.toLocaleString('en-US');
const barOf = new WeakMap<EventTarget, Bar>();

let drawing: Drawing;
let bars: ShownBar[] = [];
let order: ShownBar[] = [];
let lanes: number[] = [];
let span = 1;
let scale = USUAL_SCALE;

function element(tag: string, className: string, text = ''): HTMLElement {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/** Fills a menu, and shows it only where there is a choice to make. */
function offer(menu: HTMLSelectElement, labels: string[], choices: number): void {
  menu.replaceChildren();
  for (const [index, label] of labels.entries()) menu.append(new Option(label, String(index)));
  menu.parentElement?.toggleAttribute('hidden', choices < 2);
}

function showHistory(): void {
  const { title, note, verdict, drawing: drawn } = histories[historyMenu.selectedIndex];
  drawing = drawn ?? { lanes: [], keys: [], bars: [], total: 0 };
  const { failure, total } = drawing;
  const part =
    drawing.bars.length < total ? ` (${count(drawing.bars.length)} of ${count(total)} are drawn)` : '';
  byId('title').textContent = title;
  Object.assign(byId('verdict'), { className: verdict, textContent: verdict.replace('-', ' ') });
  byId('note').textContent = note + part;
  byId('failure').hidden = byId('to-culprit').hidden = !failure;
  if (failure) {
    byId('cause').textContent = failure.cause;
    byId('states').textContent =
      `The longest prefix that can be linearized has ${count(failure.prefix)} operations. ${failure.states}`;
  }
  offer(keyMenu, ['all', ...drawing.keys], drawing.keys.length);
  showCulpritKey();
}

const isCulprit = ({ kind }: Bar) => kind === 'culprit';

function showCulpritKey(): void {
  keyMenu.selectedIndex = (drawing.bars.find(isCulprit)?.key ?? -1) + 1;
  showKey();
}

function ranksOf(values: number[]): Map<number, number> {
  return new Map([...new Set(values)].sort((a, b) => a - b).map((value, rank) => [value, rank]));
}

function showKey(): void {
  const key = keyMenu.selectedIndex - 1;
  const shown = drawing.bars.filter((bar) => key < 0 || bar.key === key);
  const rows = ranksOf(shown.map(({ lane }) => lane));
  // Time is ranked again among the bars that are shown, so that other keys leave no gaps.
  const ranks = ranksOf(shown.flatMap(({ from, to }) => [from, to - 1]));
  const rank = (instant: number) => (ranks.get(Math.floor(instant)) ?? 0) + (instant % 1);
  bars = shown.map((bar) => ({
    ...bar,
    row: rows.get(bar.lane) ?? 0,
    left: rank(bar.from),
    right: rank(bar.to - 1) + 1,
    at: rank(bar.point ?? 0),
  }));
  lanes = [...rows.keys()];
  span = Math.max(ranks.size, 1);
  // Each key has an order of its own, so a line through the points needs a single key.
  const single = key >= 0 || drawing.keys.length === 1;
  order = single ? bars.filter((bar) => bar.step).sort((a, b) => Number(a.step) - Number(b.step)) : [];
  zoom(Math.max(USUAL_SCALE, Math.min(fitted(), LARGEST_SCALE / 2)));
  const culprit = bars.find(isCulprit);
  if (culprit)
    view.scrollTo(
      GUTTER + culprit.right * scale - view.clientWidth * 0.7,
      culprit.row * LANE - view.clientHeight / 2,
    );
  else view.scrollTo(0, 0);
  draw();
}

const fitted = () => (view.clientWidth - GUTTER - MARGIN) / span;

function zoom(wanted: number): void {
  const middle = view.clientWidth / 2 - GUTTER;
  const instant = (view.scrollLeft + middle) / scale;
  scale = Math.min(Math.max(wanted, fitted()), LARGEST_SCALE, WIDEST / span);
  byId('extent').style.width = `${Math.floor(GUTTER + span * scale + MARGIN)}px`;
  byId('extent').style.height = `${lanes.length * LANE}px`;
  view.scrollLeft = instant * scale - middle;
  draw();
}

function draw(): void {
  const { scrollLeft, scrollTop, clientWidth: width, clientHeight: height } = view;
  const x = (instant: number) => GUTTER + instant * scale - scrollLeft;
  const y = (row: number) => row * LANE - scrollTop;
  const inView = (row: number) => y(row) > -LANE && y(row) < height;
  const point = (bar: ShownBar) => `${x(bar.at).toFixed(1)} ${y(bar.row) + LANE - 7}`;
  Object.assign(byId('window').style, { width: `${width}px`, height: `${height}px` });

  const nodes = document.createDocumentFragment();
  const covered: number[] = [];
  let points = '';
  for (const bar of bars) {
    if (x(bar.left) > width) break;
    if (x(bar.right) < GUTTER || !inView(bar.row)) continue;
    const left = Math.max(x(bar.left), GUTTER - 12);
    const size = Math.max(Math.min(x(bar.right), width + 8) - left - 2, isCulprit(bar) ? 8 : 3);
    // Zoomed far out, many bars fall on the same pixels.
    if (!isCulprit(bar) && left + size < covered[bar.row] + 4 && size <= 3) continue;
    covered[bar.row] = left + size;
    const node = element(
      'div',
      `bar ${bar.kind}${bar.pending ? ' pending' : ''}`,
      size > 20 ? bar.label : '',
    );
    node.style.cssText = `left:${left}px;top:${y(bar.row) + 5}px;width:${size}px`;
    if (isCulprit(bar)) node.style.zIndex = left < GUTTER ? '0' : '1';
    node.tabIndex = 0;
    barOf.set(node, bar);
    nodes.append(node);
    if (bar.step && scale >= 2) points += `M${point(bar)}h0`;
  }
  byId('bars').replaceChildren(nodes);
  byId('points').setAttribute('d', points);
  byId('points').style.strokeWidth = scale < 10 ? '4' : '7';

  const near = (bar: ShownBar, index: number) =>
    x((order[index + 1] ?? bar).at) > 0 && x((order[index - 1] ?? bar).at) < width;
  const line = scale < 2 ? [] : order.filter(near);
  byId('line').setAttribute('d', line.length > 0 ? `M${line.map(point).join('L')}` : '');

  byId('lanes').replaceChildren();
  for (const [row, lane] of lanes.entries()) {
    if (!inView(row)) continue;
    const node = byId('lanes').appendChild(element('div', 'lane'));
    node.style.top = `${y(row)}px`;
    node.append(element('span', '', `process ${drawing.lanes[lane]}`));
  }
  tip.hidden = true;
}

function describe(bar: Bar): string {
  const lines = [bar.label, `process ${drawing.lanes[bar.lane]}${bar.lines && `, ${bar.lines}`}`];
  if (bar.pending) lines.push('It never returned, so it may take effect at any later time, or never.');
  if (bar.step)
    lines.push(
      `Step ${count(bar.step)} of the order`,
      `State before: ${bar.before}`,
      `State after: ${bar.after}`,
    );
  else if (isCulprit(bar) && drawing.failure) lines.push(drawing.failure.cause, drawing.failure.states);
  else lines.push('It is not in the order that was found.');
  return lines.join('\n');
}

function showTip({ target, clientX }: Event & { clientX?: number }): void {
  const bar = target && barOf.get(target);
  tip.hidden = !bar;
  if (!bar) return;
  tip.textContent = describe(bar);
  tip.style.left = '0';
  const box = (target as HTMLElement).getBoundingClientRect();
  const below = box.bottom + 8 + tip.offsetHeight < innerHeight;
  tip.style.top = `${Math.max(0, below ? box.bottom + 8 : box.top - 8 - tip.offsetHeight)}px`;
  tip.style.left = `${Math.max(0, Math.min(clientX ?? box.left, innerWidth - tip.offsetWidth - 8))}px`;
}

function zoomByWheel(event: WheelEvent): void {
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoom(scale * (event.deltaY < 0 ? 1.25 : 0.8));
}

view.addEventListener('scroll', draw);
view.addEventListener('mousemove', showTip);
view.addEventListener('focusin', showTip);
view.addEventListener('mouseleave', () => tip.toggleAttribute('hidden', true));
view.addEventListener('wheel', zoomByWheel, { passive: false });
addEventListener('resize', () => zoom(scale));
byId('zoom-in').onclick = () => zoom(scale * 2);
byId('zoom-out').onclick = () => zoom(scale / 2);
byId('fit').onclick = () => zoom(0);
byId('to-culprit').onclick = () => (bars.some(isCulprit) ? showKey() : showCulpritKey());
keyMenu.onchange = showKey;
historyMenu.onchange = showHistory;

const labels = histories.map(({ title, verdict }) => `${title}: ${verdict.replace('-', ' ')}`);
const firstBad = histories.findIndex(({ verdict }) => verdict === 'not-linearizable');
offer(historyMenu, labels, histories.length);
historyMenu.selectedIndex = Math.max(0, firstBad);
if (histories.length > 0) showHistory();
