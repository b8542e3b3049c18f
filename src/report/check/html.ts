// The result of `check` as one page that needs no network and runs no script. An interleaving is
// drawn with a lane for each thread, and time running down.
import { escapeMarkup } from '../../base/escape.js';
import type { CheckResult, Counterexample, SubjectCheck } from '../../results/check.js';
import { type Table, textOf, toneOf } from '../terminal-table.js';
import { remarksOn } from './text.js';
import {
  callsIn,
  callText,
  expectationOf,
  headlineOf,
  type Line,
  programTable,
  replayCommand,
  sentence,
  setupOf,
  summaryTable,
  turnsOf,
} from './wording.js';

const STYLE = `
:root { color-scheme: light dark; --dim: #808891; --rule: #8884; --bad: #d9363e; --good: #2a9247; --warn: #b07800; }
body { max-width: 76rem; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; }
h2 { margin-top: 2.5rem; color: var(--bad); }
table { border-collapse: collapse; }
th, td { padding: .3rem .8rem; border-bottom: 1px solid var(--rule); text-align: left; }
pre, .program td, .lanes { font: 13px/1.5 ui-monospace, monospace; }
pre { padding: .6rem; background: #8882; white-space: pre-wrap; overflow-wrap: anywhere; }
.right { text-align: right; } .dim, .place { color: var(--dim); }
.good { color: var(--good); } .warn, .pause { color: var(--warn); } .bad, .return.marked { color: var(--bad); font-weight: 700; }
.lanes { display: grid; gap: .35rem .8rem; overflow-wrap: anywhere; }
.lane { position: sticky; top: 0; padding: .3rem .6rem; background: Canvas; border-bottom: 3px solid var(--own); font-weight: 700; }
.turn { padding: .3rem .6rem; border-left: 4px solid var(--own); border-radius: 4px; background: color-mix(in srgb, var(--own) 10%, Canvas); }
.turn > div { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 1rem; }
.call, .access.marked, .pause { font-weight: 700; } .access, .return, .pause { padding-left: 1.2rem; }
.place { font-weight: 400; } .pause { border-top: 1px dashed; }
`;
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#8a8a00', '#777777'];

function tag(name: string, text: string, classes = ''): string {
  return `<${name}${classes && ` class="${classes}"`}>${escapeMarkup(text)}</${name}>`;
}

function table({ columns, rows }: Table, classes: string): string {
  const head = columns.map(({ title, align }) => tag('th', title, align)).join('');
  const body = rows.map((cells) =>
    cells.map((cell, at) => tag('td', textOf(cell), toneOf(cell) ?? columns[at].align)).join(''),
  );
  return `<table class="${classes}">\n${[head, ...body].map((row) => `<tr>${row}</tr>`).join('\n')}\n</table>`;
}

function box(kind: 'lane' | 'turn', thread: number, rows: string, content: string): string {
  return `<div class="${kind}" style="grid-area:${rows.replace('/', `/${thread + 1}/`)};--own:${COLOURS[thread]}">${content}</div>`;
}

function line({ kind, text, place, marked }: Line): string {
  return `<div class="${kind}${marked ? ' marked' : ''}">${tag('span', text)}${place && tag('span', place, 'place')}</div>`;
}

/** With no steps, as in stress mode, each call is a bar from its start to its end. */
function bars(example: Counterexample): string[] {
  const calls = callsIn(example);
  const last = Math.max(...calls.map(({ start, end }) => end ?? start + 1));
  return calls.map((call) => {
    const content = tag('div', callText(call), call.call === example.culprit ? 'bad' : '');
    return box('turn', call.thread, `${call.start + 2}/${(call.end ?? last) + 3}`, content);
  });
}

function lanes(example: Counterexample): string {
  const turns = turnsOf(example).map(({ thread, lines }, at) =>
    box('turn', thread, `${at + 2}/${at + 3}`, lines.map(line).join('\n')),
  );
  return [
    tag('h3', turns.length > 0 ? 'The interleaving' : 'Which calls overlapped'),
    `<div class="lanes" style="grid-template-columns:repeat(${example.threads.length},minmax(0,1fr))">`,
    ...example.threads.map((_, thread) => box('lane', thread, '1/2', `thread ${thread}`)),
    ...(turns.length > 0 ? turns : bars(example)),
    '</div>',
  ].join('\n');
}

function finding(check: SubjectCheck): string[] {
  const { counterexample: example, message = '' } = check;
  if (!example) return [];
  const expectation = expectationOf(example);
  const hasCalls = callsIn(example).length > 0;
  return [
    tag('h2', headlineOf(check)),
    tag('p', sentence(message)),
    hasCalls ? table(programTable(example), 'program') : '',
    expectation ? tag('p', expectation) : '',
    example.stack ? tag('pre', example.stack) : '',
    hasCalls ? lanes(example) : '',
    tag('p', setupOf(example), 'dim'),
    tag('pre', replayCommand(check)),
  ];
}

export function checkPage(result: CheckResult): string {
  const remarks = [...remarksOn(result), `Seed ${result.seed}.`].map((remark) => tag('li', remark));
  return [
    '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    tag('title', 'threadmill check'),
    `<style>${STYLE}</style>`,
    tag('h1', 'threadmill check'),
    table(summaryTable(result.checks), 'summary'),
    `<ul class="dim">${remarks.join('\n')}</ul>`,
    ...result.checks.flatMap(finding),
    '</html>\n',
  ].join('\n');
}
