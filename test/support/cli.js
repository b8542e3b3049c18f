import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = join(ROOT, 'dist/cli/main.js');

/** Other people's test files, which stay outside the project. */
export const OUTSIDE_DATA = join(ROOT, '../shared/data');
/** The `skip` option for a test that needs them. */
export const skipWithoutData = !existsSync(OUTSIDE_DATA) && '../shared/data is absent';

/** Runs the command line as a user would. `json` is stdout, parsed. */
export function threadmill(words, { env, ...options } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...words], {
    cwd: ROOT,
    encoding: 'utf8',
    timeout: 180_000,
    maxBuffer: 1 << 28,
    env: { ...process.env, NO_COLOR: '1', GITHUB_STEP_SUMMARY: '', ...env },
    ...options,
  });
  return {
    status,
    stdout,
    stderr,
    get json() {
      return JSON.parse(stdout);
    },
  };
}

/** A folder that holds `files` (name to content), removed when the test ends. */
export function scratch(context, files = {}) {
  // macOS reaches its temporary folder through a link, and Windows by a short name.
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'threadmill-test-')));
  context.after(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Lets modules in `folder` import 'threadmill'. */
export function installThreadmill(folder) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/threadmill'), 'junction');
}
