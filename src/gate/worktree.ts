// The same adapter at another commit, in a temporary git worktree.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { InputError } from '../base/errors.js';

export interface Checkout {
  /** The adapter's path in the worktree. */
  adapter: string;
  commit: string;
  /** Takes the worktree away again. */
  remove(): void;
}

export interface CheckoutOptions {
  /** A shell command, run at the top of the worktree. */
  setup?: string | undefined;
  signal?: AbortSignal | undefined;
}

// Inside a git hook these name the user's own index and tree, which a checkout would then overwrite.
function environment(): NodeJS.ProcessEnv {
  const { GIT_DIR: _dir, GIT_WORK_TREE: _tree, GIT_INDEX_FILE: _index, ...rest } = process.env;
  return rest;
}

function git(cwd: string, ...words: string[]): { ok: boolean; output: string } {
  const { error, status, stdout, stderr } = spawnSync('git', ['-c', `core.hooksPath=${devNull}`, ...words], {
    cwd,
    encoding: 'utf8',
    env: environment(),
  });
  if (error) throw new InputError(`--base-ref needs git, which did not start: ${error.message}`);
  return { ok: status === 0, output: (status === 0 ? stdout : stderr).trim() };
}

function commitOf(root: string, ref: string): string {
  const find = (name: string) => git(root, 'rev-parse', '--verify', '--end-of-options', `${name}^{commit}`);
  const found = find(ref);
  if (found.ok) return found.output;
  const advice = find(`origin/${ref}`).ok
    ? `Did you mean "origin/${ref}"?`
    : 'A shallow clone must fetch it first (fetch-depth: 0 on GitHub Actions).';
  throw new InputError(`--base-ref: git knows no commit "${ref}". ${advice}`);
}

function packagesIn(modules: string): string[] {
  return readdirSync(modules)
    .filter((name) => !name.startsWith('.'))
    .flatMap((name) =>
      name.startsWith('@') ? readdirSync(join(modules, name)).map((inner) => join(name, inner)) : [name],
    )
    .filter((name) => existsSync(join(modules, name)));
}

/** Lends the worktree the installed packages of `folder` and of the folders above it. */
function linkPackages(root: string, tree: string, folder: string): void {
  const [from, to] = [root, tree].map((top) => join(top, folder, 'node_modules'));
  for (const name of existsSync(from) && !existsSync(to) ? packagesIn(from) : []) {
    const target = realpathSync(join(from, name));
    const inside = relative(root, target);
    // A workspace package is the code under test: lent as it is, the base would measure the head.
    const own =
      !isAbsolute(inside) && !inside.split(sep).some((part) => part === '..' || part === 'node_modules');
    mkdirSync(dirname(join(to, name)), { recursive: true });
    symlinkSync(own ? join(tree, inside) : target, join(to, name), 'junction');
  }
  if (folder !== '.') linkPackages(root, tree, dirname(folder));
}

async function runSetup(command: string, cwd: string, signal: AbortSignal | undefined): Promise<void> {
  // Its output goes to stderr, so that stdout holds only the result.
  const child = spawn(command, { cwd, shell: true, stdio: ['ignore', 2, 2], env: environment() });
  const stop = () => child.kill();
  signal?.addEventListener('abort', stop);
  const [status, killedBy] = await once(child, 'exit').finally(() =>
    signal?.removeEventListener('abort', stop),
  );
  if (status !== 0)
    throw new InputError(`--setup: "${command}" ended with ${killedBy ?? `exit code ${status}`}`);
}

/** Checks out `ref` of the repository that holds an adapter. The user's tree, index and branches stay as they are. */
export async function checkOut(
  ref: string,
  { path, written: adapter }: { path: string; written: string },
  options: CheckoutOptions = {},
): Promise<Checkout> {
  const file = realpathSync(path);
  const top = git(dirname(file), 'rev-parse', '--show-toplevel');
  if (!top.ok)
    throw new InputError(`--base-ref needs an adapter in a git repository: ${top.output}`, { file: adapter });
  const root = realpathSync(top.output);
  const commit = commitOf(root, ref);
  const inside = relative(root, file);

  const tree = realpathSync(mkdtempSync(join(tmpdir(), 'threadmill-base-')));
  const remove = () => {
    rmSync(tree, { recursive: true, force: true });
    git(root, 'worktree', 'remove', '--force', tree);
  };
  try {
    const added = git(root, 'worktree', 'add', '--quiet', '--detach', tree, commit);
    if (!added.ok) throw new InputError(`--base-ref: git could not check out "${ref}": ${added.output}`);
    if (options.setup) await runSetup(options.setup, tree, options.signal);
    // Only now: an install would have written through the links, into the user's packages.
    linkPackages(root, tree, dirname(inside));
    if (!existsSync(join(tree, inside))) {
      throw new InputError(`no such file at "${ref}". If a build makes it, give that command with --setup.`, {
        file: adapter,
      });
    }
    return { adapter: join(tree, inside), commit, remove };
  } catch (thrown) {
    remove();
    throw thrown;
  }
}
