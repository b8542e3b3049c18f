/**
 * Runs in the page. Only what is in view becomes an element, so a long history scrolls as fast as a
 * short one. Users' text is only ever set as `textContent`.
 */
export const PAGE_SCRIPT = String.raw`
const LANE = 34, GUTTER = 112, MARGIN = 24, USUAL_SCALE = 44, LARGEST_SCALE = 240;
// Browsers lay out nothing wider than about 17 million pixels.
const WIDEST = 15e6;
const byId = (id) => document.getElementById(id);
const view = byId('view'), tip = byId('tip');
const sheets = JSON.parse(byId('data').textContent);
const count = (number) => number.toLocaleString('en-US');
const barOf = new WeakMap();
let drawing, bars, lanes, rowOf, order, culprit, scale = USUAL_SCALE;

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function offer(select, labels) {
  select.replaceChildren();
  labels.forEach((label, index) => select.append(new Option(label, index)));
}

function showSheet(index) {
  const { title, note, verdict } = sheets[index];
  drawing = sheets[index].drawing ?? { lanes: [], keys: [], bars: [], span: 1, total: 0 };
  const { failure, total } = drawing;
  const drawn = drawing.bars.length;
  byId('title').textContent = title;
  Object.assign(byId('verdict'), { className: verdict, textContent: verdict.replace('-', ' ') });
  byId('note').textContent = note + (drawn < total ? ' (' + count(drawn) + ' of ' + count(total) + ' are drawn)' : '');
  byId('failure').hidden = byId('to-culprit').hidden = !failure;
  if (failure) {
    byId('accusation').textContent = failure.accusation;
    byId('states').textContent =
      'The longest prefix that can be linearized has ' + count(failure.prefix) + ' operations. ' + possibleStates();
  }
  culprit = drawing.bars.find((bar) => bar.kind === 'culprit');
  offer(byId('key'), ['all', ...drawing.keys]);
  byId('key').parentNode.hidden = drawing.keys.length < 2;
  byId('key').value = culprit ? culprit.key + 1 : 0;
  showKey();
}

function possibleStates() {
  const { states, allStates } = drawing.failure;
  return (allStates ? 'Possible states' : 'Some of the possible states') + ' there: ' + states.join(', ');
}

// Time is ranked again among the bars that are shown, so that other keys leave no gaps.
function rerank(shown) {
  const instants = new Set();
  for (const bar of shown) instants.add(bar.from).add(bar.to - 1);
  const rank = new Map([...instants].sort((a, b) => a - b).map((instant, index) => [instant, index]));
  for (const bar of shown) {
    bar.left = rank.get(bar.from);
    bar.right = rank.get(bar.to - 1) + 1;
    if (bar.step) bar.at = rank.get(Math.floor(bar.point)) + (bar.point % 1);
  }
  return Math.max(rank.size, 1);
}

let span;
function showKey() {
  const key = byId('key').value - 1;
  bars = drawing.bars.filter((bar) => key < 0 || bar.key === key);
  span = rerank(bars);
  lanes = [...new Set(bars.map((bar) => bar.lane))].sort((a, b) => a - b);
  rowOf = new Map(lanes.map((lane, row) => [lane, row]));
  // Each key has an order of its own, so a line through the points needs a single key.
  const single = key >= 0 || drawing.keys.length === 1;
  order = single ? bars.filter((bar) => bar.step).sort((a, b) => a.step - b.step) : [];
  zoom(Math.max(USUAL_SCALE, Math.min(fitted(), LARGEST_SCALE / 2)));
  if (bars.includes(culprit)) centre(culprit);
  else view.scrollTo(0, 0);
  draw();
}

const fitted = () => (view.clientWidth - GUTTER - MARGIN) / span;

function zoom(wanted) {
  const middle = view.clientWidth / 2 - GUTTER;
  const instant = (view.scrollLeft + middle) / scale;
  scale = Math.min(Math.max(wanted, fitted()), LARGEST_SCALE, WIDEST / span);
  byId('extent').style.width = Math.floor(GUTTER + span * scale + MARGIN) + 'px';
  byId('extent').style.height = lanes.length * LANE + 'px';
  view.scrollLeft = instant * scale - middle;
  draw();
}

function centre(bar) {
  view.scrollTo(GUTTER + bar.right * scale - view.clientWidth * 0.7, rowOf.get(bar.lane) * LANE - view.clientHeight / 2);
}

function draw() {
  const { scrollLeft, scrollTop, clientWidth: width, clientHeight: height } = view;
  const x = (instant) => GUTTER + instant * scale - scrollLeft;
  const y = (lane) => rowOf.get(lane) * LANE - scrollTop;
  const inView = (lane) => y(lane) > -LANE && y(lane) < height;
  const point = (bar) => x(bar.at).toFixed(1) + ' ' + (y(bar.lane) + LANE - 7);
  Object.assign(byId('window').style, { width: width + 'px', height: height + 'px' });

  const nodes = document.createDocumentFragment();
  const covered = new Map();
  let points = '';
  for (const bar of bars) {
    if (x(bar.left) > width) break;
    if (x(bar.right) < GUTTER || !inView(bar.lane)) continue;
    const left = Math.max(x(bar.left), GUTTER - 12);
    const size = Math.max(Math.min(x(bar.right), width + 8) - left - 2, bar === culprit ? 8 : 3);
    // Zoomed far out, many bars fall on the same pixels.
    if (bar !== culprit && left + size < covered.get(bar.lane) + 4 && size <= 3) continue;
    covered.set(bar.lane, left + size);
    const node = element('div', 'bar ' + bar.kind + (bar.pending ? ' pending' : ''), size > 20 ? bar.label : '');
    node.style.cssText = 'left:' + left + 'px;top:' + (y(bar.lane) + 5) + 'px;width:' + size + 'px';
    if (bar === culprit) node.style.zIndex = left < GUTTER ? 0 : 1;
    node.tabIndex = 0;
    barOf.set(node, bar);
    nodes.append(node);
    if (bar.step && scale >= 2) points += 'M' + point(bar) + 'h0';
  }
  byId('bars').replaceChildren(nodes);
  byId('points').setAttribute('d', points);
  byId('points').style.strokeWidth = scale < 10 ? 4 : 7;

  const near = (bar, index) => x((order[index + 1] ?? bar).at) > 0 && x((order[index - 1] ?? bar).at) < width;
  const line = scale < 2 ? [] : order.filter(near);
  byId('line').setAttribute('d', line.length > 0 ? 'M' + line.map(point).join('L') : '');

  byId('lanes').replaceChildren(...lanes.filter(inView).map((lane) => {
    const row = element('div', 'lane', '');
    row.style.top = y(lane) + 'px';
    row.append(element('span', '', 'process ' + drawing.lanes[lane]));
    return row;
  }));
  tip.hidden = true;
}

function describe(bar) {
  const lines = [bar.label, 'process ' + drawing.lanes[bar.lane] + (bar.lines && ', ' + bar.lines)];
  if (bar.pending) lines.push('It never returned, so it may take effect at any later time, or never.');
  if (bar.step) lines.push('Step ' + count(bar.step) + ' of the order', 'State before: ' + bar.before, 'State after: ' + bar.after);
  else if (bar === culprit) lines.push(drawing.failure.accusation, possibleStates());
  else lines.push('It is not in the order that was found.');
  return lines.join('\n');
}

function showTip({ target, clientX }) {
  const bar = barOf.get(target);
  tip.hidden = !bar;
  if (!bar) return;
  tip.textContent = describe(bar);
  tip.style.left = 0;
  const box = target.getBoundingClientRect();
  const below = box.bottom + 8 + tip.offsetHeight < innerHeight;
  tip.style.top = Math.max(0, below ? box.bottom + 8 : box.top - 8 - tip.offsetHeight) + 'px';
  tip.style.left = Math.max(0, Math.min(clientX ?? box.left, innerWidth - tip.offsetWidth - 8)) + 'px';
}

view.addEventListener('scroll', draw);
view.addEventListener('mousemove', showTip);
view.addEventListener('focusin', showTip);
view.addEventListener('mouseleave', () => { tip.hidden = true; });
view.addEventListener('wheel', (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoom(scale * (event.deltaY < 0 ? 1.25 : 0.8));
}, { passive: false });
addEventListener('resize', () => zoom(scale));
byId('zoom-in').onclick = () => zoom(scale * 2);
byId('zoom-out').onclick = () => zoom(scale / 2);
byId('fit').onclick = () => zoom(0);
byId('key').onchange = showKey;
byId('to-culprit').onclick = () => {
  if (!bars.includes(culprit)) byId('key').value = culprit.key + 1;
  showKey();
};
byId('history').onchange = () => showSheet(byId('history').value);

offer(byId('history'), sheets.map(({ title, verdict }) => title + ': ' + verdict.replace('-', ' ')));
byId('history').parentNode.hidden = sheets.length < 2;
byId('history').value = Math.max(0, sheets.findIndex(({ verdict }) => verdict === 'not-linearizable'));
if (sheets.length > 0) showSheet(byId('history').value);
`;
