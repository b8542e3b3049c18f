// The shell of every HTML page: one file that needs no network.
import { createHash } from 'node:crypto';
import { escapeMarkup } from '../base/escape.js';

const STYLE = `
:root { color-scheme: light dark; --ink: #1f2328; --paper: #fff; --dim: #59636e; --rule: #d8dee4;
  --bar: #0072b2; --good: #1a7f37; --bad: #cf222e; --warn: #9a6700; }
@media (prefers-color-scheme: dark) { :root { --ink: #e6edf3; --paper: #0d1117; --dim: #9198a1; --rule: #30363d;
  --bar: #56b4e9; --good: #3fb950; --bad: #f85149; --warn: #d29922; } }
body { color: var(--ink); background: var(--paper); font: 15px/1.5 system-ui, sans-serif; }
.good { color: var(--good); } .bad { color: var(--bad); } .warn { color: var(--warn); }
.dim { color: var(--dim); } .strong { font-weight: 700; }`;

interface Page {
  title: string;
  /** Follows the colours and the font that all pages share. */
  style: string;
  /** Markup, with users' text already escaped. */
  body: string[];
  /** A module, and the only script that the page may run. */
  script?: string;
}

/** An element that holds `text` as text. */
export function element(tag: string, text: string, ...classes: (string | undefined)[]): string {
  const names = classes.filter(Boolean).join(' ');
  return `<${tag}${names && ` class="${names}"`}>${escapeMarkup(text)}</${tag}>`;
}

export function renderPage({ title, style, body, script }: Page): string {
  const allowed = script
    ? `; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`
    : '';
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'${allowed}">
${element('title', title)}
<style>${STYLE}${style}</style>
</head>
<body>
${body.join('\n')}${script ? `\n<script type="module">${script}</script>` : ''}
</body>
</html>
`;
}
