import { lstatSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { fileError } from '../base/errors.js';
import { shellWord } from '../base/escape.js';
import { writeFileSafely } from '../base/write-file.js';

const ADAPTER = 'threadmill.adapter.mjs';
const SCENARIO = 'threadmill.scenario.yaml';

/** Each template, and where it goes. */
const FILES = {
  'adapter.mjs': ADAPTER,
  'scenario.yaml': SCENARIO,
  'workflow.yml': '.github/workflows/threadmill.yml',
};

export interface InitResult {
  format: 1;
  /** A file that was there already is `kept`, untouched. */
  files: { file: string; outcome: 'written' | 'kept' }[];
  /** The commands to try, in order. */
  next: string[];
}

// A dangling link counts: writing would go through it or replace it.
function isTaken(file: string): boolean {
  try {
    return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch (thrown) {
    throw fileError('write', file, thrown);
  }
}

/** Writes an adapter, a scenario and a CI workflow into `folder`. It overwrites nothing. */
export function init(folder: string): InitResult {
  const files = Object.entries(FILES).map(([template, name]): InitResult['files'][number] => {
    const file = join(folder, name);
    if (isTaken(file)) return { file, outcome: 'kept' };
    writeFileSafely(file, readFileSync(new URL(`../../templates/${template}`, import.meta.url)));
    return { file, outcome: 'written' };
  });
  const argument = (name: string): string => {
    const path = join(folder, name);
    return shellWord(isAbsolute(path) || path.startsWith('../') ? path : `./${path}`);
  };
  const next = [
    `npx threadmill check --subject ${argument(ADAPTER)}`,
    `npx threadmill run ${argument(SCENARIO)}`,
  ];
  return { format: 1, files, next };
}
