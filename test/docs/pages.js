// Reads the manual: its pages, their code blocks, and the commands in those.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { ROOT } from '../support/cli.js';

export const TUTORIAL = 'docs/tutorial.md';
export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll('\\', '/')}`),
];

export const tokensOf = (page) => new MarkdownIt().parse(readFileSync(join(ROOT, page), 'utf8'), {});

/** A block's `file` is the name that a comment on its first line gives it, if any. */
export function blocksOf(page) {
  return tokensOf(page)
    .filter(({ type }) => type === 'fence' || type === 'code_block')
    .map(({ info, content }) => ({
      language: info,
      code: content,
      file: /^ ?(?:\/\/|#|<!--) ([\w.-]*\.\w+)(?: -->)?\n/.exec(content)?.[1],
    }));
}

/** Each command of a line of shell, as words. One of threadmill starts with that word, however it was started. */
export function commandsIn(line) {
  const commands = [[]];
  for (const [word] of line.matchAll(/"[^"]*"|'[^']*'|\S+/g)) {
    if (word.startsWith('#')) break;
    if (word === '&&' || word === '|') commands.push([]);
    else commands.at(-1).push(word.replace(/^(["'])(.*)\1$/, '$2'));
  }
  return commands
    .filter((words) => words.length > 0)
    .map((words) =>
      words[0] === 'npx' && words.includes('threadmill') ? words.slice(words.indexOf('threadmill')) : words,
    );
}

/** The commands of an `sh` or `console` block, each with its exit code and the lines that it is shown to print. */
export function stepsOf({ language, code }) {
  const steps = [];
  for (const line of code.split('\n')) {
    if (language === 'console' && !line.startsWith('$ ')) steps.at(-1).shown.push(line);
    else {
      const status = Number(/# exits with (\d+)/.exec(line)?.[1] ?? 0);
      steps.push(...commandsIn(line.replace(/^\$ /, '')).map((words) => ({ words, status, shown: [] })));
    }
  }
  return steps;
}

/** Every line that is shown must have been printed, in that order. `...` stands for lines that are left out. */
export function assertPrinted({ words, status, shown }, result) {
  const printed = result.stdout + result.stderr;
  assert.equal(result.status, status, `${words.join(' ')}\n${printed}`);
  const plain = (text) => text.replaceAll('\\', '/').replace(/\s+/g, ' ').trim();
  let rest = plain(printed);
  for (const line of shown.map(plain).filter((each) => each !== '...')) {
    assert.ok(rest.includes(line), `${words.join(' ')} did not print\n${line}\nbut\n${printed}`);
    rest = rest.slice(rest.indexOf(line) + line.length);
  }
}
