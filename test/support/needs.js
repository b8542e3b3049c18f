// Options for a test that needs what some systems lack. It skips there, with the reason.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const WINDOWS = process.platform === 'win32';

function canLink() {
  const folder = mkdtempSync(join(tmpdir(), 'threadmill-test-'));
  try {
    symlinkSync('target', join(folder, 'link'));
    return true;
  } catch {
    return false;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const LACKS = {
  sh: () => WINDOWS && 'there is no POSIX shell',
  modes: () => WINDOWS && 'files have no POSIX modes',
  signals: () => WINDOWS && 'one process cannot send another Ctrl-C',
  symlinks: () => !canLink() && 'this user cannot make symbolic links',
  ulimit: () => process.platform !== 'linux' && 'only Linux counts mapped memory against ulimit -d',
};

const absent = (program) => spawnSync(program, ['--version']).error && `${program} is not on PATH`;

/** Each name is a key of `LACKS`, or a program. */
export function needs(...names) {
  return { skip: names.map((name) => (LACKS[name] ?? absent)(name)).find(Boolean) ?? false };
}
