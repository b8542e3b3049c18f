// The same adapter at another commit, in a temporary git worktree.
import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative, sep } from 'node:path';
import { InputError } from '../../base/errors.js';
import { listOf } from '../../base/words.js';
import { git } from './git.js';
import { providePackages } from './packages.js';
import type { Trees } from './projects.js';
import { runCommand } from './shell.js';
import { fillSubmodules } from './submodules.js';

export interface Checkout {
  /** The adapter's path in the worktree. */
  adapter: string;
  commit: string;
  trees: Trees;
  /** Where its packages came from. */
  notes: string[];
  /** Takes the worktree away again. */
  remove(): void;
}

export interface CheckoutOptions {
  /** A shell command, run at the top of the worktree. */
  setup?: string | undefined;
  signal?: AbortSignal | undefined;
}

const PREFIX = 'threadmill-base-';
/** Those that end a process, and can be caught. */
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2', 'SIGALRM', 'SIGXCPU'];

function commitOf(root: string, ref: string): string {
  const find = (name: string) => git(root, 'rev-parse', '--verify', '--end-of-options', `${name}^{commit}`);
  const found = find(ref);
  if (found.ok) return found.output;
  const advice = find(`origin/${ref}`).ok
    ? `Did you mean "origin/${ref}"?`
    : 'A shallow clone must fetch it first (fetch-depth: 0 on GitHub Actions).';
  throw new InputError(`--base-ref: git knows no commit "${ref}". ${advice}`);
}

/** For an adapter in a submodule, the repository that the user is in: a ref is of that one's history. */
function repositoryOf(file: string, written: string): string {
  const top = git(dirname(file), 'rev-parse', '--show-toplevel');
  if (!top.ok)
    throw new InputError(`--base-ref needs an adapter in a git repository: ${top.output}`, { file: written });
  const here = realpathSync('.') + sep;
  const own = realpathSync(top.output);
  for (let root = own; root; root = git(root, 'rev-parse', '--show-superproject-working-tree').output) {
    if (here.startsWith(realpathSync(root) + sep)) return realpathSync(root);
  }
  return own;
}

function removeTree(root: string, tree: string): void {
  rmSync(tree, { recursive: true, force: true, maxRetries: 3 });
  if (existsSync(root)) git(root, 'worktree', 'remove', '--force', '--force', tree);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return (thrown as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Nothing can clean up after SIGKILL but the next gate. */
function removeAbandoned(root: string, folder: string): void {
  for (const [, tree] of git(root, 'worktree', 'list', '--porcelain').output.matchAll(/^worktree (.*)$/gm)) {
    const pid = new RegExp(`^${PREFIX}(\\d+)-`).exec(basename(tree))?.[1];
    if (pid && relative(folder, dirname(tree)) === '' && !isRunning(Number(pid))) removeTree(root, tree);
  }
}

/** Has `cleanUp` run however this process ends. Returns a function that runs it now. */
function cleanUpAtEnd(cleanUp: () => void): () => void {
  const now = () => {
    process.off('exit', now);
    for (const name of SIGNALS) process.off(name, onSignal);
    cleanUp();
  };
  const onSignal = (name: NodeJS.Signals) => {
    // Whoever else listens will stop the gate in good order.
    if (process.listenerCount(name) > 1) return;
    now();
    process.kill(process.pid, name);
  };
  process.on('exit', now);
  for (const name of SIGNALS) process.on(name, onSignal);
  return now;
}

/** Checks out `ref` of the repository that holds an adapter. The user's tree, index and branches stay as they are. */
export async function checkOut(
  ref: string,
  { path, written }: { path: string; written: string },
  { setup, signal }: CheckoutOptions = {},
): Promise<Checkout> {
  const file = realpathSync(path);
  const root = repositoryOf(file, written);
  const commit = commitOf(root, ref);
  const inside = relative(root, file);
  const folder = realpathSync(tmpdir());
  removeAbandoned(root, folder);

  const commands = new AbortController();
  const stopCommands = () => commands.abort(signal?.reason);
  let tree: string | undefined;
  const remove = cleanUpAtEnd(() => {
    signal?.removeEventListener('abort', stopCommands);
    stopCommands();
    if (tree) removeTree(root, tree);
  });
  signal?.addEventListener('abort', stopCommands);
  try {
    signal?.throwIfAborted();
    tree = mkdtempSync(join(folder, `${PREFIX}${process.pid}-`));
    const added = git(root, 'worktree', 'add', '--quiet', '--detach', tree, commit);
    if (!added.ok) throw new InputError(`--base-ref: git could not check out "${ref}": ${added.output}`);
    const lacking = fillSubmodules(tree, root);
    if (lacking.length > 0 && !setup) {
      throw new InputError(
        `--base-ref: "${ref}" needs a commit of the submodule ${listOf(lacking)} that git could not get. Fetch it, or give a command that does with --setup.`,
      );
    }
    const failure = setup && (await runCommand(setup, tree, commands.signal));
    if (failure) throw new InputError(`--setup: ${failure}`);
    const trees = { head: root, base: tree };
    const notes = await providePackages(trees, dirname(inside), commands.signal);
    if (!existsSync(join(tree, inside))) {
      throw new InputError(`no such file at "${ref}". If a build makes it, give that command with --setup.`, {
        file: written,
      });
    }
    return { adapter: join(tree, inside), commit, trees, notes, remove };
  } catch (thrown) {
    remove();
    throw thrown;
  }
}
