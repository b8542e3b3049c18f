import { lstatSync, readFileSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileError, InputError } from '../base/errors.js';
import { shellWord } from '../base/escape.js';
import { didYouMean } from '../base/suggest.js';
import { KINDS } from '../kinds/index.js';
import { DEFAULT_KIND } from '../scenario/resolve.js';
import { projectAround } from './project.js';
import { commandsOf, workflowFor } from './workflow.js';

const ADAPTER = 'threadmill.adapter.mjs';
const SCENARIO = 'threadmill.scenario.yaml';

const template = (name: string): string =>
  readFileSync(new URL(`../../templates/${name}`, import.meta.url), 'utf8');

/** The adapter of a kind, and a scenario if it can be measured, by the names that they get. */
function startersOf(kind: string): Record<string, string> {
  const kinds = Object.keys(KINDS);
  if (!kinds.includes(kind)) {
    throw new InputError(`--kind: "${kind}" is not one of ${kinds.join(', ')}.${didYouMean(kind, kinds)}`);
  }
  const scenario =
    kind === DEFAULT_KIND ? template('scenario.yaml') : template('any-scenario.yaml').replace('KIND', kind);
  return { [ADAPTER]: template(`adapters/${kind}.mjs`), ...(KINDS[kind].bench && { [SCENARIO]: scenario }) };
}

export interface InitResult {
  format: 1;
  /** A file that was there already is `kept`, untouched. */
  files: { file: string; outcome: 'written' | 'kept' | 'failed' }[];
  /** The commands to try, in order. */
  next: string[];
  warnings: string[];
}

// A dangling link counts: writing would go through it or replace it.
function isTaken(file: string): boolean {
  try {
    return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch (thrown) {
    throw fileError('write', file, thrown);
  }
}

/**
 * Has `save` write an adapter and a scenario into `folder`, and a CI workflow at the top of its
 * repository, and say which it wrote. It overwrites nothing.
 */
export function init(
  folder: string,
  save: (files: { file: string; content: Buffer }[]) => string[],
  kind = DEFAULT_KIND,
): InitResult {
  const starters = startersOf(kind);
  const measured = SCENARIO in starters;
  const all = Object.entries(starters).map(([name, text]) => ({
    file: join(folder, name),
    content: Buffer.from(text),
  }));
  const project = projectAround(folder);
  const workflow = workflowFor(project, folder, measured);
  all.push({ file: join(folder, relative(folder, workflow.path)), content: Buffer.from(workflow.content) });
  const missing = all.filter(({ file }) => !isTaken(file));
  const written = save(missing);
  const files = all.map((each): InitResult['files'][number] => ({
    file: each.file,
    outcome: written.includes(each.file) ? 'written' : missing.includes(each) ? 'failed' : 'kept',
  }));
  const argument = (name: string): string => {
    const path = join(folder, name).replaceAll(sep, '/');
    return shellWord(isAbsolute(path) || path.startsWith('../') ? path : `./${path}`);
  };
  const { threadmill } = commandsOf(project);
  const next = [
    `${threadmill} check --subject ${argument(ADAPTER)}`,
    ...(measured ? [`${threadmill} run ${argument(SCENARIO)}`] : []),
  ];
  const warnings = project.dependent
    ? []
    : ['no package.json here lists threadmill. The workflow needs it among the dev dependencies.'];
  return { format: 1, files, next, warnings };
}
