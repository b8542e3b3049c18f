// Gives the base its own dependencies: the user's where both want the same, and otherwise a fresh install.
import { existsSync, mkdirSync, readdirSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { InputError } from '../../base/errors.js';
import { listOf } from '../../base/words.js';
import {
  disagreement,
  installCommand,
  lockFileOf,
  needsPackages,
  projectsOf,
  type Trees,
  withParents,
} from './projects.js';
import { runCommand } from './shell.js';

const MOST_NAMED = 5;
/** These tools' install scripts would write hooks into the user's repository. */
const NO_HOOKS = { HUSKY: '0', SKIP_INSTALL_SIMPLE_GIT_HOOKS: '1', LEFTHOOK: '0' };

function packagesIn(modules: string): string[] {
  return (existsSync(modules) ? readdirSync(modules) : [])
    .filter((name) => !name.startsWith('.') && existsSync(join(modules, name)))
    .flatMap((name) =>
      name.startsWith('@') ? readdirSync(join(modules, name)).map((inner) => join(name, inner)) : [name],
    )
    .filter((name) => existsSync(join(modules, name)));
}

function lend({ head, base }: Trees, modules: string): void {
  for (const name of packagesIn(join(head, modules))) {
    const target = realpathSync(join(head, modules, name));
    const inside = relative(head, target);
    // A workspace package is the code under test: lent as it is, the base would measure the head.
    const own =
      !isAbsolute(inside) && !inside.split(sep).some((part) => part === '..' || part === 'node_modules');
    const link = join(base, modules, name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(own ? join(base, inside) : target, link, 'junction');
  }
}

function someOf(names: string[]): string {
  const rest = names.length - MOST_NAMED;
  return listOf(rest > 0 ? [...names.slice(0, MOST_NAMED), `${rest} more`] : names);
}

/** `start` is the adapter's folder, from the top. Returns what the reader must be told. */
export async function providePackages(trees: Trees, start: string, signal: AbortSignal): Promise<string[]> {
  const { head, base } = trees;
  const notes: string[] = [];
  const lent: string[] = [];
  for (const project of projectsOf(trees, start)) {
    const folder = join(base, project.top);
    const installedIn = (tree: string) =>
      project.folders
        .map((each) => join(each, 'node_modules'))
        .filter((each) => packagesIn(join(tree, each)).length > 0);
    const [present, usable] = [installedIn(base), installedIn(head)];
    // `--setup` has installed them, or they are in git.
    if (present.length > 0) continue;
    const ofAdapter = withParents(start).includes(project.top);
    if (usable.length === 0 && !ofAdapter) continue;
    const why = disagreement(trees, project);
    if (!why) {
      if (usable.length === 0) continue;
      lent.push(...usable);
      const lock = lockFileOf(folder);
      const proof = lock
        ? `${join(project.top, lock)} agrees`
        : 'it has no lock file, and names the same dependencies';
      notes.push(`The base borrowed your ${someOf(usable)}, since ${proof}.`);
    } else if (needsPackages(base, project)) {
      const command = installCommand(folder);
      const failure = await runCommand(command, folder, signal, NO_HOOKS);
      const refusal = `the base cannot borrow your packages, since ${why}, and ${failure}. Give a command that installs its own with --setup.`;
      if (failure && ofAdapter) throw new InputError(`--base-ref: ${refusal}`);
      notes.push(
        failure
          ? `In ${project.top}, ${refusal}`
          : `The base installed its own packages with "${command}", since ${why}.`,
      );
    }
  }
  // Only now: an install would have written through the links, into the user's packages.
  for (const modules of lent) lend(trees, modules);
  return notes;
}
