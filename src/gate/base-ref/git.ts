import { spawnSync } from 'node:child_process';
import { devNull } from 'node:os';
import { InputError } from '../../base/errors.js';

/**
 * For whatever runs in the base's tree. Inside a git hook or an npm script, these variables name the
 * user's own index, tree and packages, which a checkout or an install would then overwrite.
 */
export function environment(): NodeJS.ProcessEnv {
  const names = /^(GIT_(DIR|WORK_TREE|INDEX_FILE)|npm_config_(local_prefix|workspaces?))$/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !names.test(name)));
}

export function git(cwd: string, ...words: string[]): { ok: boolean; output: string } {
  const { error, status, stdout, stderr } = spawnSync('git', ['-c', `core.hooksPath=${devNull}`, ...words], {
    cwd,
    encoding: 'utf8',
    env: { GIT_TERMINAL_PROMPT: '0', ...environment() },
    maxBuffer: 2 ** 30,
  });
  if (error) throw new InputError(`--base-ref needs git, which did not start: ${error.message}`);
  return { ok: status === 0, output: (status === 0 ? stdout : stderr).trim() };
}

/** The entries that a command prints with `-z`. */
export function gitList(cwd: string, ...words: string[]): string[] {
  const { ok, output } = git(cwd, ...words);
  return ok ? output.split('\0').filter(Boolean) : [];
}
