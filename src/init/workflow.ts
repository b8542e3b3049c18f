// Fills in the template of the CI workflow for one project.
import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { stringify } from 'yaml';
import { posixWord } from '../base/escape.js';
import type { Project } from './project.js';

const NODE_VERSION = 24;
/** The last major version of pnpm to write each older format of the lock file. */
const PNPM_BY_LOCK: Record<string, string> = { 5: '7', 6: '8' };

interface Commands {
  /** The step that gets the package manager. */
  tool?: string;
  install: string;
  threadmill: string;
}

// With --no, npx never fetches a package of this name from the registry.
const NPX = 'npx --no threadmill';

/** How a project installs its packages, and runs threadmill. */
export function commandsOf({ manager, managerVersion, lock, dependent, package: own }: Project): Commands {
  const corepack = managerVersion && 'run: npm install --global corepack && corepack enable';
  const frozen = lock === undefined ? '' : ' --frozen-lockfile';
  switch (manager) {
    case 'npm':
      return { install: lock === undefined ? 'npm install' : 'npm ci', threadmill: NPX };
    case 'bun':
      return { tool: 'uses: oven-sh/setup-bun@v2', install: `bun install${frozen}`, threadmill: NPX };
    case 'pnpm': {
      const version = PNPM_BY_LOCK[/lockfileVersion: '?(\d+)/.exec(lock ?? '')?.[1] ?? ''] ?? '10';
      const tool = corepack ?? `run: npm install --global pnpm@${version}`;
      return { tool, install: `pnpm install${frozen}`, threadmill: 'pnpm exec threadmill' };
    }
    case 'yarn': {
      const tool = corepack ?? 'run: npm install --global yarn';
      const classic = managerVersion?.startsWith('1.') ?? !lock?.includes('__metadata:');
      if (classic) return { tool, install: `yarn install${frozen}`, threadmill: NPX };
      return {
        tool,
        install: `yarn install --${lock === undefined ? 'no-' : ''}immutable`,
        threadmill: `yarn run ${dependent && dependent !== own ? '--top-level ' : ''}threadmill`,
      };
    }
  }
}

const yamlText = (text: string): string => stringify(text, { lineWidth: 0, blockQuote: false }).trim();

/** The workflow for the adapter in `folder`, and where it goes. Unless it is `measured`, it is only checked. */
export function workflowFor(
  project: Project,
  folder: string,
  measured = true,
): { path: string; content: string } {
  const fromRoot = (path: string): string => relative(project.root, path).replaceAll(sep, '/') || '.';
  const here = fromRoot(resolve(folder));
  const { tool, install, threadmill } = commandsOf(project);
  const steps = [[project.workspace, install]];
  if (project.builtIn) steps.push([project.builtIn, `${project.manager} run build`]);
  const setup = steps.flatMap(([where, command], at) => {
    const move = relative(at === 0 ? project.root : project.workspace, where).replaceAll(sep, '/');
    return move ? [`cd ${posixWord(`./${move}`)}`, command] : [command];
  });
  const stepIn = ([where, command]: string[]): string =>
    `- run: ${command}${fromRoot(where) === here ? '' : `\n  working-directory: ${yamlText(fromRoot(where))}`}`;

  const folderLine = `working-directory: ${yamlText(here)}\n`;
  const usual = join(project.root, '.github/workflows/threadmill.yml');
  // Each package of a workspace gets a workflow of its own.
  const anothers = here !== '.' && existsSync(usual) && !readFileSync(usual, 'utf8').includes(folderLine);
  const name = anothers ? `threadmill-${here.replace(/[^\p{L}\p{N}]+/gu, '-')}` : 'threadmill';

  const values: Record<string, string> = {
    name,
    folder: yamlText(here),
    node: project.nodeVersionFile
      ? `node-version-file: ${yamlText(fromRoot(project.nodeVersionFile))}`
      : `node-version: ${NODE_VERSION}`,
    install: [...(tool ? [`- ${tool}`] : []), ...steps.map(stepIn)].join('\n').replaceAll('\n', '\n      '),
    threadmill,
    setup: posixWord(setup.join(' && ')),
  };
  const template = readFileSync(new URL('../../templates/workflow.yml.txt', import.meta.url), 'utf8');
  return {
    path: join(project.root, `.github/workflows/${name}.yml`),
    content: (measured ? template : template.replace(/ *- name: Compare .*/s, '')).replace(
      /<(\w+)>/g,
      (_, key) => values[key],
    ),
  };
}
