// The result of `check` as a page that runs no script. An interleaving is
// drawn with a lane for each thread, and time running down.
import type { CheckResult, SubjectCheck } from '../../results/check.js';
import { blockMarkup, DOCUMENT_STYLE } from '../formats/html.js';
import { element, renderPage } from '../page.js';
import { sentence } from '../verdicts.js';
import { interleavingOf, type Line, withoutRepeats } from './interleaving.js';
import {
  callsIn,
  callText,
  type Failure,
  failureBlocks,
  failureOf,
  headlineOf,
  replayBlocks,
  summaryOf,
} from './wording.js';

const STYLE = `
body { max-width: 76rem; }
section td, .lanes { font: 13px/1.5 ui-monospace, monospace; }
.pause { color: var(--warn); } .bad, .stale, .return.marked { color: var(--bad); font-weight: 700; }
.lanes { display: grid; gap: .35rem .8rem; overflow-wrap: anywhere; }
.lane { position: sticky; top: 0; padding: .3rem .6rem; background: var(--paper); border-bottom: 3px solid var(--own); font-weight: 700; }
.turn { padding: .3rem .6rem; border-left: 4px solid var(--own); border-radius: 4px; background: color-mix(in srgb, var(--own) 10%, var(--paper)); }
.source { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 1rem; margin-left: .6rem; padding-left: .6rem;
  border-left: 1px solid var(--dim); color: var(--dim); font-size: 12px; font-weight: 400; }
.source code { font: inherit; } .place { margin-left: auto; font-style: italic; }
.call, .access.marked, .pause { font-weight: 700; } .access, .stale, .return, .pause { padding-left: 1.2rem; }
.pause { border-top: 1px dashed; }
.access > .place { float: right; color: var(--dim); font-size: 12px; font-weight: 400; }
@media (max-width: 44rem) {
  .steps .turn { grid-column: 1 / -1 !important; margin-left: calc(var(--thread) * 1.2rem); }
  .access, .stale, .return, .pause { padding-left: .5rem; }
}
`;
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#8a8a00', '#777777'];

function box(kind: 'lane' | 'turn', thread: number, rows: string, content: string): string {
  return `<div class="${kind}" style="grid-area:${rows.replace('/', `/${thread + 1}/`)};--thread:${thread};--own:${COLOURS[thread]}">${content}</div>`;
}

function line({ kind, text, sources, marked }: Line): string {
  const below = sources.map(({ place, name, code }, depth) => {
    const where = `${depth > 0 ? 'called from ' : ''}${place}${name ? ` in ${name}` : ''}`;
    if (kind === 'access' && sources.length === 1 && !code) return element('span', where, 'place');
    return `<div class="source">${element('code', code)}${element('span', where, 'place')}</div>`;
  });
  return `<div class="${kind}${marked ? ' marked' : ''}">${element('span', text)}${below.join('')}</div>`;
}

/** With no steps, as in stress mode, each call is a bar from its start to its end. */
function bars(example: Failure): string[] {
  const calls = callsIn(example);
  const last = Math.max(...calls.map(({ start, end }) => end ?? start + 1));
  return calls.map((call) => {
    const content = element('div', callText(call, example), call.call === example.culprit ? 'bad' : '');
    return box('turn', call.thread, `${call.start + 2}/${(call.end ?? last) + 3}`, content);
  });
}

function lanes(example: Failure): string {
  const interleaving = interleavingOf(example);
  const turns = interleaving.turns.map(({ thread, lines }, at) =>
    box('turn', thread, `${at + 2}/${at + 3}`, withoutRepeats(lines).map(line).join('\n')),
  );
  return [
    element('h3', turns.length > 0 ? 'The interleaving' : 'Which calls overlapped'),
    `<div class="lanes${turns.length > 0 ? ' steps' : ''}" style="grid-template-columns:repeat(${example.threads.length},minmax(0,1fr))">`,
    ...example.threads.map((_, thread) => box('lane', thread, '1/2', `thread ${thread}`)),
    ...(turns.length > 0 ? turns : bars(example)),
    '</div>',
    ...interleaving.legend.map(blockMarkup),
  ].join('\n');
}

function finding(check: SubjectCheck): string[] {
  const { message = '' } = check;
  const example = failureOf(check);
  if (!example) return [];
  return [
    '<section>',
    element('h2', headlineOf(check), 'bad'),
    element('p', sentence(message)),
    ...failureBlocks(example).map(blockMarkup),
    callsIn(example).length > 0 ? lanes(example) : '',
    ...replayBlocks(check, example).map(blockMarkup),
    '</section>',
  ];
}

export function checkPage(result: CheckResult): string {
  const title = 'threadmill check';
  const body = [
    element('h1', title),
    ...summaryOf(result).map(blockMarkup),
    ...result.checks.flatMap(finding),
  ];
  return renderPage({ title, style: DOCUMENT_STYLE + STYLE, body });
}
