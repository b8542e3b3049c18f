// The project around a folder: its repository, its workspace and its package manager.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { decodeText } from '../base/read-text.js';

const LOCK_FILES = {
  pnpm: ['pnpm-lock.yaml'],
  yarn: ['yarn.lock'],
  bun: ['bun.lock', 'bun.lockb'],
  npm: ['package-lock.json', 'npm-shrinkwrap.json'],
};

export type Manager = keyof typeof LOCK_FILES;

const MANAGERS = Object.keys(LOCK_FILES) as Manager[];

export interface Project {
  /** The top of the repository, or else of the workspace. */
  root: string;
  /** Where packages are installed. */
  workspace: string;
  /** The nearest folder with a package.json. */
  package: string;
  manager: Manager;
  /** The version that `packageManager` names. */
  managerVersion: string | undefined;
  /** The start of the lock file, if git would keep one. */
  lock: string | undefined;
  /** Where `build` is a script: the workspace's covers its packages. */
  builtIn: string | undefined;
  /** The nearest package that depends on threadmill. */
  dependent: string | undefined;
  nodeVersionFile: string | undefined;
}

interface Manifest {
  packageManager?: unknown;
  devEngines?: { packageManager?: { name?: unknown } };
  workspaces?: unknown;
  scripts?: { build?: unknown };
  dependencies?: { threadmill?: unknown };
  devDependencies?: { threadmill?: unknown };
}

/** A manifest that cannot be read tells nothing. The package manager will say what is wrong with it. */
function manifestOf(folder: string): Manifest {
  const file = join(folder, 'package.json');
  try {
    return JSON.parse(decodeText(readFileSync(file), file)) ?? {};
  } catch {
    return {};
  }
}

/** The folder and those above it, as far as the top of its repository. */
function upFrom(folder: string): string[] {
  const last = existsSync(join(folder, '.git')) || dirname(folder) === folder;
  return last ? [folder] : [folder, ...upFrom(dirname(folder))];
}

function filesIn(folder: string, names: string[]): string[] {
  return names.map((name) => join(folder, name)).filter((file) => existsSync(file));
}

const has = (folder: string, ...names: string[]): boolean => filesIn(folder, names).length > 0;

function isIgnored(file: string): boolean {
  return spawnSync('git', ['check-ignore', '--quiet', file], { cwd: dirname(file) }).status === 0;
}

function managerOf(workspace: string): Pick<Project, 'manager' | 'managerVersion'> {
  const { packageManager, devEngines } = manifestOf(workspace);
  const [, named = devEngines?.packageManager?.name, managerVersion] =
    /^(\w+)@([\w.-]+)/.exec(String(packageManager)) ?? [];
  const manager =
    MANAGERS.find((each) => each === named) ??
    MANAGERS.find((each) => has(workspace, ...LOCK_FILES[each])) ??
    (has(workspace, 'pnpm-workspace.yaml') ? 'pnpm' : 'npm');
  return { manager, managerVersion };
}

export function projectAround(given: string): Project {
  const folder = resolve(given);
  const above = upFrom(folder);
  const repository = above.find((each) => has(each, '.git'));
  const packages = above.filter((each) => has(each, 'package.json', 'pnpm-workspace.yaml'));
  const workspace =
    packages.find((each) => has(each, 'pnpm-workspace.yaml', ...Object.values(LOCK_FILES).flat())) ??
    packages.find((each) => manifestOf(each).workspaces ?? manifestOf(each).packageManager) ??
    packages[0] ??
    folder;
  const own = packages[0] ?? folder;
  const chosen = managerOf(workspace);
  const lockFile = filesIn(workspace, LOCK_FILES[chosen.manager]).find((file) => !isIgnored(file));
  const root = repository ?? (workspace === own ? folder : workspace);
  return {
    root,
    // Outside a repository, a folder that is in no workspace stands alone.
    workspace: root === folder ? folder : workspace,
    package: root === folder ? folder : own,
    ...chosen,
    lock: lockFile && readFileSync(lockFile, 'latin1').slice(0, 1000),
    builtIn: [workspace, own].find((each) => manifestOf(each).scripts?.build && isWithin(each)),
    dependent: packages.find((each) => {
      const { dependencies, devDependencies } = manifestOf(each);
      return dependencies?.threadmill ?? devDependencies?.threadmill;
    }),
    nodeVersionFile: above.filter(isWithin).flatMap((each) => filesIn(each, ['.nvmrc', '.node-version']))[0],
  };

  function isWithin(each: string): boolean {
    return each.length >= root.length;
  }
}
