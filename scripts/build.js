// Compiles src/ into a fresh dist/.
import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = createRequire(import.meta.url).resolve('typescript/package.json');

rmSync(join(root, 'dist'), { recursive: true, force: true });
// The history page's script goes first: it is compiled against a browser's types, not Node's.
for (const project of ['src/report/history/browser', '.']) {
  const compiler = [join(dirname(manifest), 'bin/tsc'), '-p', join(root, project)];
  const { status } = spawnSync(process.execPath, compiler, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
chmodSync(join(root, 'dist/cli/main.js'), 0o755);
