import { lstatSync, readFileSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileError } from '../base/errors.js';
import { shellWord } from '../base/escape.js';
import { projectAround } from './project.js';
import { commandsOf, workflowFor } from './workflow.js';

const ADAPTER = 'threadmill.adapter.mjs';
const SCENARIO = 'threadmill.scenario.yaml';

/** Each template, and where it goes. */
const FILES = {
  'adapter.mjs': ADAPTER,
  'scenario.yaml': SCENARIO,
};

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
): InitResult {
  const all = Object.entries(FILES).map(([template, name]) => ({
    file: join(folder, name),
    content: readFileSync(new URL(`../../templates/${template}`, import.meta.url)),
  }));
  const project = projectAround(folder);
  const workflow = workflowFor(project, folder);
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
    `${threadmill} run ${argument(SCENARIO)}`,
  ];
  const warnings = project.dependent
    ? []
    : ['no package.json here lists threadmill. The workflow needs it among the dev dependencies.'];
  return { format: 1, files, next, warnings };
}
