// `--base-ref`: an adapter against itself at another commit, for the timed gate and for counts alike.
import { existsSync } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError } from '../../base/errors.js';
import { systemInfo } from '../../platform/system.js';
import type { Evidence } from '../../results/gate.js';
import { resolveSubject, type SubjectRef } from '../../subjects/reference.js';
import type { GateOptions } from '../options.js';
import { git } from './git.js';
import type { Trees } from './projects.js';
import { checkOut } from './worktree.js';

type Remarks = Omit<Evidence, 'comparisons'>;

/** What the base lacks only because nothing has built or installed it, which is no fault of its code. */
function unprepared(message: string, { head, base }: Trees): string | undefined {
  const [, missing] = /Cannot find (?:module|package) ['"]([^'"]+)/.exec(message) ?? [];
  if (!missing) return undefined;
  const inside = relative(base, resolve(missing));
  if (!isAbsolute(missing) || inside.startsWith('..') || inside.split(sep).includes('node_modules'))
    return missing;
  const tracked = () => git(head, 'ls-files', '--error-unmatch', '--', inside).ok;
  return existsSync(join(head, inside)) && !tracked() ? inside : undefined;
}

/** Node guesses at a missing module from the working folder, so its guess is the head's code. */
function withoutTree(text: string, { base }: Trees, ref: string): string {
  return text
    .replace(/\s*Did you mean to import .*/g, '')
    .replaceAll(relative('.', base) + sep, `${ref}:`)
    .replaceAll(base + sep, `${ref}:`);
}

/** Checks the base out, and gives `compare` its adapter. A base that does not load is a base that failed. */
export async function withBaseRef<Found extends Remarks>(
  options: GateOptions,
  ref: string,
  compare: (baseModule: SubjectRef) => Promise<Found>,
): Promise<Found | (Remarks & { comparisons: never[] })> {
  const head = resolveSubject(options.subjects?.[0] ?? '');
  if (head.builtin)
    throw new InputError(`--base-ref needs the path of an adapter, and ${head.written} is built in`);
  const { adapter, commit, trees, notes, remove } = await checkOut(ref, head, options);
  const written = `${head.written} at ${ref}`;
  const clean = (text: string) => withoutTree(text, trees, ref);
  try {
    const found = await compare({ ...head, path: adapter, written }).catch((thrown) => {
      if (
        !(
          thrown instanceof InputError &&
          [written, relative('.', trees.base)].some((start) => thrown.message.startsWith(start))
        )
      )
        throw thrown;
      const missing = unprepared(thrown.message, trees);
      if (missing) {
        throw new InputError(
          `it cannot find ${clean(missing)}. The base runs its own code on its own packages: give the command that builds or installs that with --setup.`,
          { file: written },
        );
      }
      const problems = [
        { kind: 'failed' as const, subject: `base (${head.written})`, message: thrown.message },
      ];
      return { comparisons: [], problems, notes: [], warnings: [], system: systemInfo() };
    });
    return {
      ...found,
      problems: found.problems.map((problem) => ({
        ...problem,
        message: clean(problem.message),
        ...('stack' in problem && problem.stack && { stack: clean(problem.stack) }),
      })),
      notes: [`The base is ${written} (${commit.slice(0, 12)}).`, ...notes, ...found.notes],
    };
  } finally {
    remove();
  }
}
