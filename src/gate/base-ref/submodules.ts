// Fills the base's submodules from the user's own copies. `git submodule update` would need the network,
// and would write to the configuration that the worktree shares with the user's repository.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { git, gitList } from './git.js';

const GITLINK = /^160000 (\w+) \d\t(.*)$/s;

/** The user's repository of a submodule. Git keeps it, by name, even once the head has dropped it. */
function repositoryOf(path: string, tree: string, head: string, gitFolder: string): string | undefined {
  const names = gitList(tree, 'config', '-z', '--file', '.gitmodules', '--get-regexp', '\\.path$');
  const name = names.find((entry) => entry.endsWith(`\n${path}`))?.replace(/^submodule\.|\.path\n.*$/gs, '');
  if (existsSync(join(head, path, '.git')))
    return git(join(head, path), 'rev-parse', '--absolute-git-dir').output;
  const kept = join(gitFolder, 'modules', name ?? path);
  return existsSync(kept) ? kept : undefined;
}

/**
 * Checks out each submodule at the commit that the base records. One that the user has never checked out
 * stays empty, as it is in the head. Returns the paths of those whose commit could not be had.
 */
export function fillSubmodules(
  tree: string,
  head: string,
  gitFolder = resolve(head, git(head, 'rev-parse', '--git-common-dir').output),
): string[] {
  return gitList(tree, 'ls-files', '-z', '--stage').flatMap((entry) => {
    const [, commit, path] = GITLINK.exec(entry) ?? [];
    const source = path && repositoryOf(path, tree, head, gitFolder);
    if (!source) return [];
    const folder = join(tree, path);
    const checkOut = () => git(folder, 'checkout', '--quiet', '--detach', commit).ok;
    const fetch = () => {
      const origin = git(tree, '--git-dir', source, 'config', 'remote.origin.url');
      return origin.ok && git(folder, 'fetch', '--quiet', '--', origin.output, commit).ok;
    };
    const cloned = git(tree, 'clone', '--quiet', '--shared', '--no-checkout', '--', source, folder).ok;
    if (!cloned || !(checkOut() || (fetch() && checkOut()))) return [path];
    return fillSubmodules(folder, join(head, path), source).map((inner) => `${path}/${inner}`);
  });
}
