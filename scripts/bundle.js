// Replaces the module of a check's workers in dist/ with one file that holds all that it imports.
// A check starts four workers or more, and Node takes a millisecond to load each of their hundred modules.
// Enums become plain numbers too, which the explorer reads at every access.
import { readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const entry = join(root, 'src/check/threads/worker.ts');
const outfile = join(root, 'dist/check/threads/worker.js');

/** What a subject may import too. A second copy of its classes would fail `instanceof`. */
const PUBLIC = /^(base\/errors|structures\/|subjects\/contract\/)/;
/** The parts of a kind that are for other commands, and a hook that only TypeScript needs. Their imports would load at once. */
const UNUSED = /^(kinds\/\w+\/(bench|cells|columns|soak)\b|platform\/format-hook)/;

const pathFrom = (folder, file) => relative(folder, file).replaceAll('\\', '/').replace(/\.ts$/, '.js');
const fromBundle = (file) => `./${pathFrom(dirname(entry), file)}`;

function setup(bundler) {
  bundler.onResolve({ filter: /^\./ }, ({ resolveDir, path, kind }) => {
    const file = join(resolveDir, path);
    const name = pathFrom(join(root, 'src'), file);
    const staysOut = PUBLIC.test(name) || (kind === 'dynamic-import' && UNUSED.test(name));
    return staysOut ? { external: true, path: fromBundle(file) } : undefined;
  });
  // Each module still finds other files from its own place.
  bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
    const url = `new URL(${JSON.stringify(fromBundle(path))}, import.meta.url).href`;
    return { loader: 'ts', contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
  });
}

await build({
  absWorkingDir: root,
  entryPoints: [entry],
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.6',
  packages: 'external',
  plugins: [{ name: 'places', setup }],
});
rmSync(`${outfile}.map`, { force: true });
