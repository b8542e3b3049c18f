import { readFileSync } from 'node:fs';
import { jsonForScript } from '../../base/escape.js';
import type { Outcome } from '../../linearize/outcome.js';
import { renderPage } from '../page.js';
import type { DrawnHistory } from './drawing.js';
import { layOut } from './layout.js';
import { PAGE_STYLE } from './page-style.js';

export type { DrawnHistory };

const BODY = `<header>
  <h1><span id="title"></span> <span id="verdict"></span></h1>
  <p id="note"></p>
  <div id="failure" hidden><p id="cause"></p><p id="states"></p></div>
  <noscript>This page needs JavaScript to draw the history.</noscript>
  <nav>
    <label>History <select id="history"></select></label>
    <label>Key <select id="key"></select></label>
    <button id="zoom-out" aria-label="Zoom out">&minus;</button>
    <button id="zoom-in" aria-label="Zoom in">+</button>
    <button id="fit">Fit</button>
    <button id="to-culprit">Go to the culprit</button>
    <span class="legend">
      <span><i class="ordered"></i>linearized</span>
      <span><i class="dot"></i>takes effect</span>
      <span><i class="culprit"></i>cannot follow</span>
      <span><i class="unordered"></i>not placed</span>
      <span><i class="unordered pending"></i>never returned</span>
    </span>
  </nav>
</header>
<main id="view" tabindex="0" aria-label="Operations by process; time runs to the right">
  <div id="extent"><div id="window"><div id="bars"></div><svg id="order" aria-hidden="true"><path id="line"/><path id="points"/></svg><div id="lanes"></div></div></div>
</main>
<div id="tip" role="tooltip" hidden></div>`;

/** One history of a page. */
interface PageHistory {
  title: string;
  /** A line under the title. */
  note?: string | undefined;
  /** Without it, the history has a verdict and a note but no drawing. */
  outcome?: Outcome | undefined;
  /** Needed only where there is no outcome. */
  verdict?: string | undefined;
}

export function drawHistory({ title, note = '', outcome, verdict = 'unknown' }: PageHistory): DrawnHistory {
  return { title, note, verdict: outcome?.verdict ?? verdict, drawing: outcome && layOut(outcome) };
}

/** One self-contained page that draws the histories: a lane for each process, and a bar for each operation. */
export function historyPage(histories: readonly DrawnHistory[]): string {
  const title = histories.length === 1 ? histories[0].title : `${histories.length} histories`;
  return renderPage({
    title: `${title} - threadmill`,
    style: PAGE_STYLE,
    body: [BODY, `<script id="data" type="application/json">${jsonForScript(histories)}</script>`],
    script: readFileSync(new URL('browser/script.js', import.meta.url), 'utf8'),
  });
}
