// The npm projects of a repository, and whether the base and the head want the same packages in each.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { canonical, distinct, groupBy } from '../../results/results.js';
import { gitList } from './git.js';

/** The user's tree, and the worktree. */
export interface Trees {
  head: string;
  base: string;
}

/** A lock file's folder, and the packages that it governs: one, or a workspace. Paths start at the top. */
export interface Project {
  top: string;
  folders: string[];
}

const NPM_FLAGS = '--include=dev --prefer-offline --no-audit --no-fund';

/** Each lock file, with the command that installs exactly what it says. */
const LOCK_FILES: Record<string, string> = {
  'pnpm-lock.yaml': 'pnpm install --frozen-lockfile',
  'yarn.lock': 'yarn install --frozen-lockfile',
  'bun.lock': 'bun install --frozen-lockfile',
  'bun.lockb': 'bun install --frozen-lockfile',
  'npm-shrinkwrap.json': `npm ci ${NPM_FLAGS}`,
  'package-lock.json': `npm ci ${NPM_FLAGS}`,
};

const DEPENDENCIES = ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies'];
const RESOLUTION = [...DEPENDENCIES, 'overrides', 'resolutions', 'pnpm', 'workspaces'];

function read(file: string): string | undefined {
  return existsSync(file) ? readFileSync(file, 'latin1').replace(/^\xef\xbb\xbf|\r/g, '') : undefined;
}

// biome-ignore lint/suspicious/noExplicitAny: a user's JSON, of which only a few fields are looked at.
function readJson(file: string): Record<string, any> {
  try {
    return Object(JSON.parse(read(file) ?? '{}'));
  } catch {
    return {};
  }
}

/** `a/b`, `a`, `.`. */
export function withParents(folder: string): string[] {
  return folder === '.' ? [folder] : [folder, ...withParents(dirname(folder))];
}

/** `start` is the adapter's folder, which need have no package.json to have packages. */
export function projectsOf({ head, base }: Trees, start: string): Project[] {
  const manifests = gitList(base, 'ls-files', '-z', '--recurse-submodules', '--', '*package.json');
  const inSubmodules = gitList(head, 'ls-files', '-z', '--recurse-submodules', '--', '*package.json');
  const folders = distinct(
    [start, ...[...manifests, ...inSubmodules].map(dirname)].flatMap(withParents),
  ).filter((folder) => !folder.split(/[\\/]/).includes('node_modules') && existsSync(join(base, folder)));
  const locks = (folder: string) =>
    Object.keys(LOCK_FILES).some((name) => [base, head].some((tree) => existsSync(join(tree, folder, name))));
  const hasWorkspaces = (folder: string) =>
    readJson(join(base, folder, 'package.json')).workspaces !== undefined;
  const hasManifest = (folder: string) => existsSync(join(base, folder, 'package.json'));
  const topOf = (folder: string) =>
    [locks, hasWorkspaces, hasManifest].map((test) => withParents(folder).find(test)).find(Boolean) ?? '.';
  return groupBy(folders, topOf).map((same) => ({ top: topOf(same[0]), folders: same }));
}

/** A release changes the project's own version in npm's lock file, and no package. */
function contentOf(lock: string): string | undefined {
  if (!lock.endsWith('.json')) return read(lock);
  const { packages, dependencies } = readJson(lock);
  const own = (path: string, entry: object) =>
    path.includes('node_modules/') ? entry : { ...entry, version: 0 };
  return canonical(
    packages
      ? Object.entries<object>(packages).map(([path, entry]) => [path, own(path, entry)])
      : dependencies,
  );
}

function wishesOf(folder: string): string {
  const manifest = readJson(join(folder, 'package.json'));
  return canonical(RESOLUTION.map((field) => manifest[field] ?? {}));
}

/** A package of the repository's own that was installed as a copy. The copy is the head's code. */
function copiedPackage({ head, base }: Trees, folder: string): string | undefined {
  const manifest = readJson(join(base, folder, 'package.json'));
  const wanted = DEPENDENCIES.flatMap((field) => Object.entries(manifest[field] ?? {}));
  return wanted.find(([name, range]) => {
    const source = /^file:(.*)/.exec(String(range))?.[1];
    const own = source && statSync(join(base, folder, source), { throwIfNoEntry: false })?.isDirectory();
    if (!own && !manifest.dependenciesMeta?.[name]?.injected) return false;
    const installed = withParents(folder)
      .map((each) => join(head, each, 'node_modules', name))
      .find(existsSync);
    return installed && realpathSync(installed).slice(head.length).split(sep).includes('node_modules');
  })?.[0];
}

/** Why the base cannot run on the head's packages, if it cannot. */
export function disagreement(trees: Trees, { top, folders }: Project): string | undefined {
  const { head, base } = trees;
  // A lock file that only one side has, as when git ignores it, says nothing.
  const lock = Object.keys(LOCK_FILES)
    .map((name) => join(top, name))
    .filter((file) => existsSync(join(base, file)) && existsSync(join(head, file)))
    .find((file) => contentOf(join(base, file)) !== contentOf(join(head, file)));
  if (lock) return `${lock} differs`;
  const [was, is] = [base, head].map((tree) => lockFileOf(join(tree, top)));
  if (was && was !== is) return `${join(top, was)} is gone`;
  const changed = folders.find((folder) => wishesOf(join(base, folder)) !== wishesOf(join(head, folder)));
  if (changed) return `the dependencies in ${join(changed, 'package.json')} differ`;
  const copied = folders.map((folder) => copiedPackage(trees, folder)).find(Boolean);
  return copied && `the installed ${copied} is a copy of the head's code`;
}

export function lockFileOf(folder: string): string | undefined {
  const present = Object.keys(LOCK_FILES).filter((name) => existsSync(join(folder, name)));
  return present.find((name) => LOCK_FILES[name].startsWith(`${managerOf(folder)} `)) ?? present[0];
}

function managerOf(folder: string): string | undefined {
  return /^(npm|pnpm|yarn|bun)@/.exec(String(readJson(join(folder, 'package.json')).packageManager))?.[1];
}

export function installCommand(folder: string): string {
  const lock = lockFileOf(folder);
  if (lock === 'yarn.lock' && /^__metadata:/m.test(read(join(folder, lock)) ?? ''))
    return 'yarn install --immutable';
  const manager = managerOf(folder) ?? 'npm';
  return lock ? LOCK_FILES[lock] : `${manager} install${manager === 'npm' ? ` ${NPM_FLAGS}` : ''}`;
}

export function needsPackages(base: string, { folders }: Project): boolean {
  const none = wishesOf(join(base, '.git'));
  return folders.some((folder) => wishesOf(join(base, folder)) !== none);
}
