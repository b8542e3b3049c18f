// Compiles src/ into a fresh dist/.
import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = createRequire(import.meta.url).resolve('typescript/package.json');

rmSync(join(root, 'dist'), { recursive: true, force: true });
// The history page's script goes first: it is compiled against a browser's types, not Node's.
// Node 20.6 cannot run bin/tsc, whose name has no ending.
for (const project of ['src/report/history/browser', '.']) {
  const compiler = [join(dirname(manifest), 'lib/tsc.js'), '-p', join(root, project)];
  const { status } = spawnSync(process.execPath, compiler, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
await import('./bundle.js');

// A project without Node's types sees `any` for what these imports name, and one with them sees the real type.
for (const name of readdirSync(join(root, 'dist'), { recursive: true })) {
  if (!name.endsWith('.d.ts')) continue;
  const file = join(root, 'dist', name);
  const declared = readFileSync(file, 'utf8');
  const optional = declared.replace(/^.*(?:from |import\()['"]node:/gm, '// @ts-ignore\n$&');
  if (optional !== declared) writeFileSync(file, optional);
}
chmodSync(join(root, 'dist/cli/main.js'), 0o755);
